import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export interface Timing {
  /** Of the whole process, start-up included. */
  readonly seconds: number;
  readonly stdout: string;
}

const REPORT_PEAK_MEMORY = `data:text/javascript,${encodeURIComponent(
  'import { writeSync } from "node:fs"; import { isMainThread } from "node:worker_threads";' +
    'if (isMainThread) process.on("exit", () => writeSync(3, String(process.resourceUsage().maxRSS)));',
)}`;

export const inProject = (path: string): string => join(import.meta.dirname, "../..", path);

export function isInstalled(command: string): boolean {
  return spawnSync(command, ["--version"]).error === undefined;
}

/** Runs a command, which must succeed. `extra` is what it wrote to descriptor 3. */
export function timeCommand(command: string, args: readonly string[]): Timing & { extra: string } {
  const started = performance.now();
  const { status, error, output } = spawnSync(command, args, { stdio: Array(4).fill("pipe"), encoding: "utf8" });
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0) throw error ?? new Error(`${command} ${args.join(" ")} failed: ${output[2] ?? ""}`);
  return { seconds, stdout: output[1] ?? "", extra: output[3] ?? "" };
}

/** Runs a compiled script of the project. */
export function timeScript(script: string, args: readonly string[]): Timing & { megabytes: number } {
  const { extra, ...timing } = timeCommand(process.execPath, [
    "--import",
    REPORT_PEAK_MEMORY,
    inProject(script),
    ...args,
  ]);
  return { ...timing, megabytes: (Number(extra) * 1024) / 1e6 };
}

export const timeDeltasim = (...args: string[]): ReturnType<typeof timeScript> =>
  timeScript("dist/bundle/main.cjs", args);

export function inScratchFolder<T>(action: (folder: string) => T): T {
  const folder = mkdtempSync(join(tmpdir(), "deltasim-bench-"));
  try {
    return action(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
