import type { Outcome } from "../engine/outcomes.js";
import type { CampaignSummary } from "../engine/summary.js";
import { formatCount, formatTable } from "./text-table.js";

const COLUMNS = [
  { heading: "outcome" },
  { heading: "runs", alignRight: true },
  { heading: "share", alignRight: true },
  { heading: "95% interval", alignRight: true },
  { heading: "commonest cause" },
];

export function formatSummary(summary: CampaignSummary): string {
  const { runs, simulated, resumed, faultFree, faultSpaceBits, seconds } = summary;
  // Enough digits that one run never shows as zero.
  const digits = Math.max(1, Math.ceil(Math.log10(runs)) - 2);
  const percent = (share: number): string => `${(100 * share).toFixed(digits)}%`;
  const rows = (Object.keys(summary.outcomes) as Outcome[]).map((name) => {
    const count = summary.outcomes[name];
    const { low, high } = summary.intervals[name];
    const commonest = Object.entries(summary.causes[name])
      .sort(([, a], [, b]) => b - a)
      .at(0);
    return [
      name,
      formatCount(count),
      percent(count / runs),
      `${percent(low)} - ${percent(high).padStart(digits + 4)}`,
      commonest?.[0] ?? "",
    ];
  });
  const instructions = `${formatCount(faultFree.instructions)} instructions`;
  const source =
    faultSpaceBits === null
      ? `from a fault list, over ${instructions}. The intervals hold only if the list is a random sample`
      : `sampled from ${formatCount(faultSpaceBits)} bits x ${instructions}`;
  const earlier = resumed > 0 ? `; ${formatCount(resumed)} were already stored` : "";
  return (
    `${formatCount(runs)} runs ${source}.\n\n${formatTable(COLUMNS, rows)}\n` +
    `Simulated ${formatCount(simulated)} runs in ${seconds.toFixed(1)} s${earlier}.\n`
  );
}
