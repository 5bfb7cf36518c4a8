import Database from "libsql";
import { join, resolve } from "node:path";
import { messageOf, UsageError } from "../../kernel/errors.js";

export type Connection = Database.Database;

export const FORMAT_VERSION = 1;
/** "dsim", in SQLite's header. */
const APPLICATION_ID = 0x6473696d;

export const SCHEMA = `
  PRAGMA application_id = ${APPLICATION_ID};
  PRAGMA user_version = ${FORMAT_VERSION};
  CREATE TABLE campaign (key TEXT PRIMARY KEY, value TEXT NOT NULL);
  CREATE TABLE runs (id INTEGER PRIMARY KEY, outcome TEXT NOT NULL, cause TEXT NOT NULL);
  CREATE TABLE faults (
    run INTEGER NOT NULL,
    position INTEGER NOT NULL,
    instruction INTEGER NOT NULL,
    target TEXT NOT NULL,
    location TEXT NOT NULL,
    bit INTEGER NOT NULL,
    fired INTEGER NOT NULL,
    carried TEXT,
    PRIMARY KEY (run, position)
  ) WITHOUT ROWID;
`;

/** What a store says of its campaign. Each field is a row of the `campaign` table, as JSON. */
export interface CampaignHeader {
  /** Everything that decides the results, by the name that a message gives it. */
  readonly identity: Readonly<Record<string, string | number>>;
  readonly runs: number;
  readonly carriedColumns: readonly string[];
  readonly faultFree: { readonly instructions: number; readonly cycles: number; readonly status: number };
  /** The size of the sampled space, or null for a fault list. */
  readonly faultSpaceBits: number | null;
}

export const databasePath = (folder: string): string => join(folder, "results.sqlite");

export function connect(path: string): Connection {
  return guarded(path, () => {
    // An absolute path, which the driver cannot take for a URL.
    const database = new Database(resolve(path));
    database.exec("PRAGMA busy_timeout = 5000");
    return database;
  });
}

export function rows<Row extends unknown[]>(database: Connection, sql: string, ...parameters: number[]): Row[] {
  return database.prepare(sql).raw().all(parameters) as Row[];
}

/** The header of a store, or undefined if the database is still empty. */
export function readHeader(database: Connection, path: string): CampaignHeader | undefined {
  const numberFrom = (sql: string): number => rows<[number]>(database, sql)[0][0];
  if (numberFrom("SELECT count(*) FROM sqlite_master") === 0) return undefined;
  if (numberFrom("PRAGMA application_id") !== APPLICATION_ID)
    throw new UsageError(`${path} is not a deltasim results file.`);
  const version = numberFrom("PRAGMA user_version");
  if (version !== FORMAT_VERSION) {
    throw new UsageError(
      `${path} has format version ${version}, but this deltasim reads ${FORMAT_VERSION}. Upgrade deltasim.`,
    );
  }
  const fields = rows<[string, string]>(database, "SELECT key, value FROM campaign");
  return Object.fromEntries(fields.map(([key, value]) => [key, JSON.parse(value)])) as CampaignHeader;
}

/** Turns SQLite's own failures, such as a full disk or a damaged file, into a message that names the file. */
export function guarded<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof UsageError
      ? error
      : new UsageError(`Cannot use ${path}: ${messageOf(error)}.`, { cause: error });
  }
}
