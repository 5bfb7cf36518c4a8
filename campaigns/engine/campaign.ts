import { availableParallelism } from "node:os";
import { basename } from "node:path";
import { UsageError } from "../../kernel/errors.js";
import type { PlatformFactory } from "../../platforms/platform.js";
import { loadPlatform } from "../input/platforms.js";
import { dispatch } from "../runners/dispatch.js";
import { inProcessRunner } from "../runners/in-process.js";
import type { Runner } from "../runners/runner.js";
import type { CampaignHeader } from "../store/database.js";
import type { ResultWriter } from "../store/writer.js";
import {
  type CampaignOptions,
  checkCampaignOptions,
  DEFAULT_SAMPLES,
  DEFAULT_SEED,
  DEFAULT_TIMEOUT_FACTOR,
} from "./campaign-options.js";
import type { Experiment } from "./experimenter.js";
import { FaultSpace } from "./fault-space.js";
import type { Plan } from "./faults.js";
import { sha256 } from "./hash.js";
import { FAULT_COLUMNS, listedPlan } from "./listed-plan.js";
import type { Machine } from "./machine.js";
import { runReference } from "./reference.js";
import { sampledPlan } from "./sampled-plan.js";
import { type CampaignSummary, summarize, total } from "./summary.js";
import { TargetCatalog } from "./targets.js";
import { workloadOf } from "./workload.js";

/** Runs a fault-injection campaign, or what is left of it. All input is checked before anything is written. */
export async function runCampaign(options: CampaignOptions): Promise<CampaignSummary> {
  const started = performance.now();
  checkCampaignOptions(options);
  const given = workloadOf(options);
  const platform = await loadPlatform(options.platform ?? "core");
  const { reference, machine, workload } = runReference(platform.build, given, options);
  const { plan, faultSpaceBits } = await makePlan(options, machine);
  const experiment = { workload, reference, deadline: deadlineOf(machine, options) };
  const { instructions, cycles, status } = reference;
  const header: CampaignHeader = {
    identity: { platform: platform.identity, ...identityOf(experiment), ...plan.identity },
    runs: plan.size,
    carriedColumns: plan.carriedColumns,
    faultFree: { instructions, cycles, status },
    faultSpaceBits,
  };

  const { ResultWriter } = await import("../store/writer.js");
  const store = new ResultWriter(options.out, header);
  try {
    const resumed = total(store.tally());
    const simulated = plan.size - resumed;
    if (simulated > 0)
      await runMissing(plan, store, resumed, await startRunner(options, platform.build, experiment), options);
    const seconds = (performance.now() - started) / 1000;
    return {
      runs: plan.size,
      simulated,
      resumed,
      ...summarize(store.tally(), plan.size),
      faultFree: header.faultFree,
      faultSpaceBits,
      seconds,
    };
  } finally {
    store.close();
  }
}

async function makePlan(
  options: CampaignOptions,
  finished: Machine,
): Promise<{ plan: Plan; faultSpaceBits: number | null }> {
  const { faults, targets = ["registers"], samples = DEFAULT_SAMPLES, seed = DEFAULT_SEED } = options;
  const catalog = new TargetCatalog(finished);
  const { instructions } = finished.processor;
  if (instructions === 0)
    throw new UsageError("The fault-free run ends before any instruction, so there is no time for a fault.");
  if (faults !== undefined) {
    const { readTable } = await import("../input/table.js");
    return {
      plan: listedPlan(readTable(faults, "fault list", FAULT_COLUMNS), faults, catalog, instructions),
      faultSpaceBits: null,
    };
  }
  const space = new FaultSpace(targets.flatMap((pattern) => catalog.select(pattern)));
  return { plan: sampledPlan(catalog, space, instructions, samples, seed), faultSpaceBits: space.bits };
}

function deadlineOf(finished: Machine, { timeoutFactor = DEFAULT_TIMEOUT_FACTOR }: CampaignOptions): number {
  // The run ended as its last cycle began.
  const cycles = finished.simulation.now / finished.processor.period + 1;
  return Math.ceil(finished.deadlineAfter(Math.min(timeoutFactor * cycles, Number.MAX_VALUE)));
}

function identityOf({ workload, reference, deadline }: Experiment): CampaignHeader["identity"] {
  const { program, args, environment, input, files, memorySize, detectors } = workload;
  const output = [...reference.output].map(([stream, bytes]) => [stream, sha256(bytes)]);
  return {
    program: sha256(program.file),
    // The file's name is the guest's first argument.
    "program name or arguments": JSON.stringify([basename(program.name), ...args]),
    environment: sha256(JSON.stringify(environment)),
    "standard input": sha256(input),
    "set of files": sha256(JSON.stringify(files.map(({ path, bytes }) => [path, bytes && sha256(bytes)]))),
    "memory size": memorySize ?? "default",
    "fault-free run": sha256(JSON.stringify([reference.instructions, reference.endTime, reference.status, output])),
    "time-out": deadline,
    detectors: JSON.stringify([[...detectors.addresses.values()].sort(), detectors.exitStatuses.toSorted()]),
  };
}

async function startRunner(options: CampaignOptions, build: PlatformFactory, experiment: Experiment): Promise<Runner> {
  const { platform = "core", workers = availableParallelism() } = options;
  if (workers === 1 || typeof platform === "function") return inProcessRunner(build, experiment);
  const { threadRunner } = await import("../runners/threads.js");
  return threadRunner(platform, experiment, workers);
}

async function runMissing(
  plan: Plan,
  store: ResultWriter,
  finished: number,
  runner: Runner,
  options: CampaignOptions,
): Promise<void> {
  let toldOfFallback = false;
  try {
    options.onProgress?.(finished, plan.size);
    await dispatch(plan, store.missingRuns(), runner, (runs, { records, fallback }) => {
      store.add(runs, records);
      if (fallback !== undefined && !toldOfFallback) {
        toldOfFallback = true;
        options.onNotice?.(
          `Checkpoints are off: ${fallback}. Every run starts from reset, which is slower and gives the same results.`,
        );
      }
      options.onProgress?.((finished += runs.length), plan.size);
    });
  } finally {
    await runner.close();
  }
}
