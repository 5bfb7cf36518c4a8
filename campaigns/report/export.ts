export interface ExportOptions {
  /** `csv` by default. */
  readonly format?: "csv" | "json";
  /** Takes the text piece by piece, so that a campaign of any size can be exported. */
  readonly write: (text: string) => void;
}

/** Exports a campaign's finished runs in plan order. The text holds nothing that depends on the host. */
export async function exportCampaign(
  folder: string,
  { format = "csv", write }: ExportOptions,
): Promise<{ finished: number; runs: number }> {
  const [{ ResultReader }, { csvHeader, csvRows }] = await Promise.all([
    import("../store/reader.js"),
    import("./csv.js"),
  ]);
  const results = new ResultReader(folder);
  try {
    const { carriedColumns, runs } = results.header;
    let finished = 0;
    write(
      format === "csv" ? csvHeader(carriedColumns) : `{"carriedColumns":${JSON.stringify(carriedColumns)},"runs":[`,
    );
    for (const page of results.pages()) {
      if (format === "csv") write(csvRows(page));
      else write(`${finished === 0 ? "" : ","}${page.map((run) => `\n${JSON.stringify(run)}`).join(",")}`);
      finished += page.length;
    }
    if (format === "json") write("\n]}\n");
    return { finished, runs };
  } finally {
    results.close();
  }
}
