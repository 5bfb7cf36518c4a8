import { parse } from "csv-parse/sync";
import { type CampaignOptions, exportCampaign, runCampaign } from "../../campaigns/index.js";
import { scratch, scratchFile } from "./files.js";

export async function exported(folder: string) {
  let csv = "";
  await exportCampaign(folder, { write: (text) => (csv += text) });
  return csv;
}

export const rowsOf = (csv: string) => parse(csv, { columns: true }) as Record<string, string>[];

/** Runs a campaign on this thread, in a folder of its own. */
export async function campaign(options: Omit<CampaignOptions, "out">) {
  const out = scratch();
  const notices: string[] = [];
  const summary = await runCampaign({ out, workers: 1, onNotice: (notice) => notices.push(notice), ...options });
  const csv = await exported(out);
  return { out, summary, notices, csv, rows: rowsOf(csv) };
}

export const faultList = (...rows: string[]) =>
  scratchFile("faults.csv", ["instruction,target,bit", ...rows].join("\n"));
