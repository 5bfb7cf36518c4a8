import type { CampaignHeader } from "../store/database.js";
import { NON_OUTCOMES, type NonOutcome, type Outcome, OUTCOMES, type Verdict } from "./outcomes.js";
import { type Interval, wilsonInterval } from "./statistics.js";

/** The six outcomes are always there; `not-fired` and `error` only if some run ended so. */
export type ByOutcome<T> = Record<Outcome, T> & Partial<Record<NonOutcome, T>>;

export interface CampaignSummary extends Pick<CampaignHeader, "runs" | "faultFree" | "faultSpaceBits"> {
  /** How many runs this call simulated, and how many it found already stored. */
  readonly simulated: number;
  readonly resumed: number;
  readonly outcomes: ByOutcome<number>;
  /** Wilson's 95% interval for each outcome's share of the runs. */
  readonly intervals: ByOutcome<Interval>;
  /** For each outcome, how many runs had each cause. */
  readonly causes: ByOutcome<Record<string, number>>;
  /** By the host's clock. */
  readonly seconds: number;
}

export function summarize(
  tally: readonly (Verdict & { count: number })[],
  runs: number,
): Pick<CampaignSummary, "outcomes" | "intervals" | "causes"> {
  const names = [...OUTCOMES, ...NON_OUTCOMES.filter((name) => tally.some(({ outcome }) => outcome === name))];
  const byOutcome = <T>(value: (rows: typeof tally) => T): ByOutcome<T> =>
    Object.fromEntries(
      names.map((name) => [name, value(tally.filter(({ outcome }) => outcome === name))]),
    ) as ByOutcome<T>;
  return {
    outcomes: byOutcome(total),
    intervals: byOutcome((rows) => wilsonInterval(total(rows), runs)),
    causes: byOutcome((rows) => Object.fromEntries(rows.map(({ cause, count }) => [cause, count]))),
  };
}

export function total(tally: readonly { count: number }[]): number {
  return tally.reduce((sum, { count }) => sum + count, 0);
}
