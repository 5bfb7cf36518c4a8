import { createHash } from "node:crypto";
import { UsageError } from "../../kernel/errors.js";
import type { Table, TableRow } from "../input/table.js";
import type { Plan, PlannedFault, Site } from "./faults.js";
import { GUEST_MEMORY, type TargetCatalog } from "./targets.js";

export const FAULT_COLUMNS = ["instruction", "target", "bit"];
/** These describe other kinds of fault. To pass over them would run a different experiment from the one listed. */
const UNSUPPORTED_COLUMNS = ["time", "duration", "value"];

/** The faults of a list, a run a row. Rows that have the same `run` are injected together. */
export function listedPlan(table: Table, path: string, catalog: TargetCatalog, instructions: number): Plan {
  if (table.rows.length === 0) throw new UsageError(`The fault list ${path} has a header, but no faults.`);
  const carried = [...table.columns.keys()].filter((column) => {
    const name = table.columns[column].toLowerCase();
    return name === "" ? table.rows.some(({ cells }) => cells[column]) : !FAULT_COLUMNS.includes(name);
  });
  const carriedColumns = carried.map((column) => table.columns[column] || `column${column + 1}`);

  const runs: PlannedFault[][] = [];
  const runsByName = new Map<string, PlannedFault[]>();
  const hash = createHash("sha256").update(JSON.stringify(carriedColumns));
  for (const row of table.rows) {
    const fault = { ...faultIn(row, catalog, instructions), carried: carried.map((column) => row.cells[column] ?? "") };
    hash.update(JSON.stringify(fault));
    const name = row.optional("run");
    const run = runsByName.get(name) ?? [];
    if (run.length === 0) runs.push(run);
    if (name !== "") runsByName.set(name, run);
    run.push(fault);
  }
  return {
    size: runs.length,
    carriedColumns,
    identity: { "fault list": hash.digest("hex") },
    faultsOf: (run) => runs[run],
  };
}

function faultIn(row: TableRow, catalog: TargetCatalog, instructions: number): Omit<PlannedFault, "carried"> {
  const model = row.optional("model");
  if (model !== "" && model.toLowerCase() !== "flip")
    throw row.error(`the model "${model}" is unknown. The only one is "flip".`);
  for (const column of UNSUPPORTED_COLUMNS) {
    if (row.optional(column) !== "") {
      throw row.error(
        `a bit flip at an instruction takes no ${column}. Rename the column to carry it along as a note.`,
      );
    }
  }
  const instruction = row.integer("instruction");
  if (instruction < 0 || instruction >= instructions) {
    throw row.error(
      `instruction ${instruction} is out of range: the fault-free run has ${instructions} instructions, ` +
        `so a flip can come after 0 to ${instructions - 1} of them.`,
    );
  }
  const target = row.text("target");
  let site: Site;
  try {
    site = catalog.locate(target);
  } catch (error) {
    throw error instanceof UsageError
      ? row.error(error.message.replace(/^[A-Z]/, (first) => first.toLowerCase()))
      : error;
  }
  const bit = row.integer("bit");
  const width = catalog.widthOf("address" in site ? GUEST_MEMORY : site.variable);
  if (bit < 0 || bit >= width) {
    throw row.error(
      `bit ${bit} is out of range: ${target} ${"address" in site ? "is one byte and " : ""}has bits 0 to ${width - 1}.`,
    );
  }
  return { instruction, site, bit, target, location: catalog.describe(site).location };
}
