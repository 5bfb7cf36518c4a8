/** Prints a figure beside its target. A miss makes the benchmark's exit status 1. */
export function holdTo(what: string, figure: number, target: { atLeast: number } | { atMost: number }): void {
  const [met, wording] =
    "atLeast" in target
      ? [figure >= target.atLeast, `at least ${target.atLeast}`]
      : [figure <= target.atMost, `at most ${target.atMost}`];
  console.log(`${what}: ${Number(figure.toPrecision(3))} (${wording}: ${met ? "met" : "MISSED"})`);
  if (!met) process.exitCode = 1;
}
