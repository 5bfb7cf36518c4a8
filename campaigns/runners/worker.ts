import { workerData } from "piscina";
import { UsageError } from "../../kernel/errors.js";
import { type Batch, type BatchResult, type Experiment, Experimenter } from "../engine/experimenter.js";
import { loadPlatform } from "../input/platforms.js";

export interface WorkerSetup {
  readonly platform: string;
  readonly experiment: Experiment;
}

/** An error loses its class between threads, so a refusal travels as a value. */
export type WorkerReply = BatchResult | { readonly refusal: string };

let experimenter: Experimenter | undefined;

export default async function runBatch(batch: Batch): Promise<WorkerReply> {
  const { platform, experiment } = workerData as WorkerSetup;
  try {
    experimenter ??= new Experimenter((await loadPlatform(platform)).build, experiment);
    return experimenter.runBatch(batch);
  } catch (error) {
    if (error instanceof UsageError) return { refusal: error.message };
    throw error;
  }
}
