import { Piscina } from "piscina";
import { UsageError } from "../../kernel/errors.js";
import type { Batch, Experiment } from "../engine/experimenter.js";
import type { Runner } from "./runner.js";
import type { WorkerReply, WorkerSetup } from "./worker.js";

/** Makes the runs on worker threads, each of which loads the platform for itself. */
export function threadRunner(platform: string, experiment: Experiment, threads: number): Runner {
  const pool = new Piscina<Batch, WorkerReply>({
    filename: new URL("./worker.cjs", import.meta.url).href,
    workerData: { platform, experiment } satisfies WorkerSetup,
    minThreads: threads,
    maxThreads: threads,
    recordTiming: false,
  });
  return {
    // One more than the threads, so that none waits while the results are stored.
    concurrency: threads + 1,
    async run(batch) {
      const reply = await pool.run(batch);
      if ("refusal" in reply) throw new UsageError(reply.refusal);
      return reply;
    },
    close: () => pool.destroy(),
  };
}
