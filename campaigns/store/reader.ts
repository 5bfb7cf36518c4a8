import { existsSync } from "node:fs";
import { UsageError } from "../../kernel/errors.js";
import type { PlannedFault } from "../engine/faults.js";
import type { Verdict } from "../engine/outcomes.js";
import { type CampaignHeader, connect, type Connection, databasePath, guarded, readHeader, rows } from "./database.js";

export interface StoredFault extends Omit<PlannedFault, "site"> {
  readonly fired: boolean;
}

export interface StoredRun extends Verdict {
  readonly id: number;
  readonly faults: readonly StoredFault[];
}

type JoinedRow = [number, Verdict["outcome"], string, number, string, string, number, number, string | null];

const RUNS_PER_QUERY = 5000;

/** Reads a campaign's folder, even while it is being written. */
export class ResultReader {
  readonly header: CampaignHeader;
  private readonly path: string;
  private readonly database: Connection;

  constructor(folder: string) {
    this.path = databasePath(folder);
    const noCampaign = new UsageError(`${folder} holds no campaign. Give the folder that was a campaign's --out.`);
    if (!existsSync(this.path)) throw noCampaign;
    this.database = connect(this.path);
    const header = guarded(this.path, () => readHeader(this.database, this.path));
    if (header === undefined) throw noCampaign;
    this.header = header;
  }

  /** The finished runs, in plan order, some thousands at a time. */
  *pages(): Generator<StoredRun[]> {
    const sql = `SELECT id, outcome, cause, instruction, target, location, bit, fired, carried
                 FROM runs JOIN faults ON run = id WHERE id >= ? AND id < ? ORDER BY id, position`;
    for (let first = 0; first < this.header.runs; first += RUNS_PER_QUERY) {
      const page = guarded(this.path, () => rows<JoinedRow>(this.database, sql, first, first + RUNS_PER_QUERY));
      const runs: StoredRun[] = [];
      let faults: StoredFault[] = [];
      for (const [i, [id, outcome, cause, instruction, target, location, bit, fired, carried]] of page.entries()) {
        faults.push({
          instruction,
          target,
          location,
          bit,
          fired: fired === 1,
          carried: JSON.parse(carried ?? "[]") as string[],
        });
        if (page.at(i + 1)?.[0] === id) continue;
        runs.push({ id, outcome, cause, faults });
        faults = [];
      }
      if (runs.length > 0) yield runs;
    }
  }

  close(): void {
    this.database.close();
  }
}
