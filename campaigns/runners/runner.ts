import type { Batch, BatchResult } from "../engine/experimenter.js";

/** Somewhere that batches of runs can be made. */
export interface Runner {
  /** How many batches to have under way at once. */
  readonly concurrency: number;
  run(batch: Batch): Promise<BatchResult>;
  close(): Promise<void>;
}
