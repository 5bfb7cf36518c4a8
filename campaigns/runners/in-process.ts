import { setImmediate } from "node:timers/promises";
import type { PlatformFactory } from "../../platforms/platform.js";
import { type Experiment, Experimenter } from "../engine/experimenter.js";
import type { Runner } from "./runner.js";

/** Makes the runs on the calling thread, letting its event loop turn between batches. */
export function inProcessRunner(build: PlatformFactory, experiment: Experiment): Runner {
  const experimenter = new Experimenter(build, experiment);
  return {
    concurrency: 1,
    run: (batch) => setImmediate().then(() => experimenter.runBatch(batch)),
    close: () => Promise.resolve(),
  };
}
