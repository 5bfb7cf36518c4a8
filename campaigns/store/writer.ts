import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { tryTo, UsageError } from "../../kernel/errors.js";
import type { RunRecord, Verdict } from "../engine/outcomes.js";
import type { PlannedRun } from "../runners/dispatch.js";
import {
  type CampaignHeader,
  connect,
  type Connection,
  databasePath,
  guarded,
  readHeader,
  rows,
  SCHEMA,
} from "./database.js";

/** Adds a campaign's results to its folder. A batch is stored whole or not at all, and only one writer is let in. */
export class ResultWriter {
  private readonly path: string;
  private readonly lock: Connection;
  private readonly database: Connection;

  constructor(
    folder: string,
    private readonly header: CampaignHeader,
  ) {
    tryTo(`make the folder ${folder}`, () => mkdirSync(folder, { recursive: true }));
    this.path = databasePath(folder);
    this.lock = takeLock(folder);
    try {
      this.database = connect(this.path);
      guarded(this.path, () => this.createOrCheck(folder));
    } catch (error) {
      this.releaseLock();
      throw error;
    }
  }

  /** The numbers of the runs that have no result yet, in order. */
  *missingRuns(): Generator<number> {
    const gaps = this.query<[number, number]>(
      `SELECT id + 1, following FROM (
         SELECT id, lead(id, 1, ?) OVER (ORDER BY id) AS following FROM (SELECT -1 AS id UNION ALL SELECT id FROM runs)
       ) WHERE following > id + 1`,
      this.header.runs,
    );
    for (const [first, end] of gaps) for (let id = first; id < end; id++) yield id;
  }

  add(runs: readonly PlannedRun[], records: readonly RunRecord[]): void {
    const runRows = runs.map(({ id }, i) => [id, records[i].outcome, records[i].cause]);
    const faultRows = runs.flatMap(({ id, faults }, i) =>
      faults.map(({ instruction, target, location, bit, carried }, position) => [
        ...[id, position, instruction, target, location, bit, Number(records[i].fired[position])],
        carried.length === 0 ? null : JSON.stringify(carried),
      ]),
    );
    this.inTransaction(() => {
      this.insert("runs", runRows);
      this.insert("faults", faultRows);
    });
  }

  /** How many stored runs there are of each outcome and cause, the commonest first. */
  tally(): (Verdict & { count: number })[] {
    return this.query<[Verdict["outcome"], string, number]>(
      "SELECT outcome, cause, count(*) FROM runs GROUP BY outcome, cause ORDER BY 3 DESC, 2",
    ).map(([outcome, cause, count]) => ({ outcome, cause, count }));
  }

  close(): void {
    try {
      // Leaves one self-contained file, which can be copied or read from a read-only place.
      this.database.exec("PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE); PRAGMA journal_mode = DELETE");
    } catch {
      // A reader has it open or the disk is full. The log beside it still holds everything.
    }
    this.database.close();
    this.releaseLock();
  }

  private createOrCheck(folder: string): void {
    const stored = readHeader(this.database, this.path);
    if (stored !== undefined) {
      const { identity } = this.header;
      const differences = Object.keys({ ...identity, ...stored.identity }).filter(
        (key) => identity[key] !== stored.identity[key],
      );
      if (differences.length > 0) {
        throw new UsageError(
          `${folder} holds a different campaign (it differs in: ${differences.join(", ")}). ` +
            "Its results are untouched. Choose another --out, or delete that folder.",
        );
      }
    }
    this.database.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL");
    if (stored !== undefined) return;
    this.inTransaction(() => {
      this.database.exec(SCHEMA);
      this.insert(
        "campaign",
        Object.entries(this.header).map(([key, value]) => [key, JSON.stringify(value)]),
      );
    });
  }

  /** The rows go in as one JSON parameter, because each call into the driver costs more than an insert. */
  private insert(table: string, values: readonly (string | number | null)[][]): void {
    const columns = values[0].map((_, i) => `value ->> ${i}`).join(", ");
    this.database.prepare(`INSERT INTO ${table} SELECT ${columns} FROM json_each(?)`).run([JSON.stringify(values)]);
  }

  private inTransaction(action: () => void): void {
    guarded(this.path, () => {
      this.database.exec("BEGIN IMMEDIATE");
      try {
        action();
        this.database.exec("COMMIT");
      } finally {
        if (this.database.inTransaction) this.database.exec("ROLLBACK");
      }
    });
  }

  private query<Row extends unknown[]>(sql: string, ...parameters: number[]): Row[] {
    return guarded(this.path, () => rows<Row>(this.database, sql, ...parameters));
  }

  private releaseLock(): void {
    this.lock.exec("ROLLBACK");
    this.lock.close();
  }
}

/** SQLite's file lock, unlike a file's mere presence, ends with its process however that dies. */
function takeLock(folder: string): Connection {
  const path = join(folder, "writer.lock");
  const lock = connect(path);
  return guarded(path, () => {
    try {
      lock.exec("PRAGMA busy_timeout = 0; PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
      return lock;
    } catch (error) {
      lock.close();
      if ((error as { code?: string }).code !== "SQLITE_BUSY") throw error;
      throw new UsageError(`Another campaign is writing to ${folder}. Wait for it to end, or choose another --out.`);
    }
  });
}
