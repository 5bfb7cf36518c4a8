import type { BatchResult } from "../engine/experimenter.js";
import type { Plan, PlannedFault } from "../engine/faults.js";
import type { Runner } from "./runner.js";

export interface PlannedRun {
  readonly id: number;
  readonly faults: readonly PlannedFault[];
}

/** Long enough to hide the cost of a batch; short enough for a lively progress bar and little loss if killed. */
const BATCH_MILLISECONDS = 200;
const FIRST_BATCH = 8;
const LARGEST_BATCH = 4096;

/** Sends the runs with the given numbers to a runner in batches, and hands each batch's results over as they come. */
export async function dispatch(
  plan: Plan,
  ids: Iterator<number>,
  runner: Runner,
  finished: (runs: readonly PlannedRun[], result: BatchResult) => void,
): Promise<void> {
  let failed = false;
  const take = (count: number): PlannedRun[] => {
    const runs: PlannedRun[] = [];
    while (runs.length < count && !failed) {
      const next = ids.next();
      if (next.done === true) break;
      runs.push({ id: next.value, faults: plan.faultsOf(next.value) });
    }
    return runs;
  };
  const lane = async (): Promise<void> => {
    let size = FIRST_BATCH;
    for (let runs = take(size); runs.length > 0; runs = take(size)) {
      const started = performance.now();
      const batch = runs.map(({ faults }) => faults.map(({ instruction, site, bit }) => ({ instruction, site, bit })));
      finished(runs, await runner.run(batch));
      const fitting = Math.ceil((size * BATCH_MILLISECONDS) / (performance.now() - started));
      size = Math.min(Math.max(fitting, FIRST_BATCH), 4 * size, LARGEST_BATCH);
    }
  };
  // Every lane ends before the first failure is passed on, so that finished batches are still stored.
  const lanes = await Promise.allSettled(
    Array.from({ length: runner.concurrency }, () =>
      lane().catch((error: unknown) => {
        failed = true;
        throw error;
      }),
    ),
  );
  for (const result of lanes) if (result.status === "rejected") throw result.reason;
}
