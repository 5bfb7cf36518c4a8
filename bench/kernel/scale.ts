import { timeScript } from "../processes.js";
import { race } from "../race.js";
import { holdTo } from "../targets.js";

function elaborate(modules: number): { seconds: number; megabytes: number } {
  const { stdout, megabytes } = timeScript("dist/bench/kernel/elaborate.js", [String(modules)]);
  return { seconds: Number(stdout), megabytes };
}

/** Building and elaborating modules that each have a process, three ports and a signal. */
export function benchScale(): void {
  const [large, larger] = race(
    () => elaborate(100_000),
    () => elaborate(400_000),
  ).best;
  holdTo("100,000 modules, seconds", large.seconds, { atMost: 2 });
  holdTo("100,000 modules, MB", large.megabytes, { atMost: 500 });
  holdTo("times as long for four times as many", larger.seconds / large.seconds, { atMost: 5 });
}
