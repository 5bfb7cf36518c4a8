import { stringify } from "csv-stringify/sync";
import type { StoredFault, StoredRun } from "../store/reader.js";

const COLUMNS = ["id", "instruction", "target", "bit", "outcome", "cause", "fired", "location"];

export function csvHeader(carriedColumns: readonly string[]): string {
  return format([[...COLUMNS, ...withoutClashes(carriedColumns)]]);
}

export function csvRows(runs: readonly StoredRun[]): string {
  return format(runs.map(rowOf));
}

function rowOf({ id, outcome, cause, faults }: StoredRun): string[] {
  const each = (cell: (fault: StoredFault) => string | number | boolean): string => faults.map(cell).join(";");
  const carried = faults[0].carried.map((_, column) => {
    const cells = faults.map((fault) => fault.carried[column]);
    return new Set(cells).size === 1 ? cells[0] : cells.join(";");
  });
  return [
    String(id),
    each((fault) => fault.instruction),
    each((fault) => fault.target),
    each((fault) => fault.bit),
    outcome,
    cause,
    each((fault) => fault.fired),
    each((fault) => fault.location),
    ...carried,
  ];
}

/** A fault list may itself be an export, with columns named like ours. */
function withoutClashes(carried: readonly string[]): string[] {
  const taken = new Set([...COLUMNS, ...carried.map((name) => name.toLowerCase())]);
  return carried.map((name) => {
    if (!COLUMNS.includes(name.toLowerCase())) return name;
    while (taken.has(name.toLowerCase())) name = `input_${name}`;
    return name;
  });
}

function format(rows: readonly string[][]): string {
  return stringify(
    rows.map((row) => row.map(asText)),
    { quoted_match: /[;\t]/ },
  );
}

/** A spreadsheet would run a cell that begins like a formula. The apostrophe keeps it text; numbers stay numbers. */
function asText(cell: string): string {
  return /^[=+\-@\t\r＝＋－＠]/.test(cell) && !/^[+-]\d+([.,]\d+)?$/.test(cell) ? `'${cell}` : cell;
}
