import { UsageError } from "../../kernel/errors.js";
import { checkWhole } from "./options.js";
import type { DetectionOptions, ProgramOptions } from "./workload.js";

export const DEFAULT_SAMPLES = 1000;
export const DEFAULT_SEED = 1;
export const DEFAULT_TIMEOUT_FACTOR = 10;
const MOST_SAMPLES = 1_000_000_000;
const MOST_WORKERS = 256;

export interface CampaignOptions extends ProgramOptions, DetectionOptions {
  /** The folder for the results. If it holds part of the same campaign, only the rest is run. */
  readonly out: string;
  /** What to sample: `registers` (the default), `memory`, `code`, or patterns of registers, symbols and state paths. */
  readonly targets?: readonly string[];
  /** How many faults to draw; 1,000 by default. */
  readonly samples?: number;
  readonly seed?: number;
  /** The path of a fault list, to run in place of a sample. */
  readonly faults?: string;
  /** A run that takes this many times as long as the fault-free one is a hang; 10 by default. */
  readonly timeoutFactor?: number;
  /** One for each of the host's cores by default. A platform given as a function runs on the calling thread alone. */
  readonly workers?: number;
  readonly onProgress?: (finished: number, runs: number) => void;
  /** Told of anything that slows the campaign down without changing its results. */
  readonly onNotice?: (message: string) => void;
}

export function checkCampaignOptions(options: CampaignOptions): void {
  if (!options.out) throw new UsageError("--out must name a folder for the results.");
  checkWhole("--samples", options.samples, 1, MOST_SAMPLES);
  checkWhole("--seed", options.seed, 0);
  checkWhole("--workers", options.workers, 1, MOST_WORKERS);
  for (const status of options.detectStatuses ?? []) checkWhole("--detect-status", status, 0, 255);
  const { timeoutFactor = DEFAULT_TIMEOUT_FACTOR } = options;
  if (!(timeoutFactor >= 1 && timeoutFactor < Infinity)) {
    throw new UsageError(`--timeout-factor must be a number, 1 or more, not ${timeoutFactor}.`);
  }
  if (options.targets?.length === 0) throw new UsageError("--targets needs at least one pattern.");
  for (const other of ["samples", "targets"] as const) {
    if (options.faults !== undefined && options[other] !== undefined) {
      throw new UsageError(`--faults lists every fault itself, so it cannot be combined with --${other}.`);
    }
  }
  if (typeof options.platform === "function" && (options.workers ?? 1) > 1) {
    throw new UsageError(
      "A function cannot be sent to worker threads. Give the platform as a file, or use one worker.",
    );
  }
}
