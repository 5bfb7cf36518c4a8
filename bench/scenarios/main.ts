import { resolve } from "node:path";
import { STDOUT, tell, write } from "../../campaigns/cli/streams.js";
import { readText } from "../../campaigns/input/text.js";
import { messageOf } from "../../kernel/errors.js";
import { traceOf } from "./network.js";
import type { Scenario } from "./scenario.js";

// Prints the trace of each scenario in a file of JSON lines.

let where = "";
try {
  if (process.argv.length !== 3) throw new Error("Name one file of scenarios: npm run -s scenarios -- FILE.jsonl");
  // npm runs scripts in the project's root, wherever it was called.
  const path = resolve(process.env.INIT_CWD ?? ".", process.argv[2]);
  for (const [index, line] of readText(path, "scenario file").split("\n").entries()) {
    where = `${path}, line ${index + 1}: `;
    if (line.trim() !== "") write(STDOUT, `${JSON.stringify(traceOf(JSON.parse(line) as Scenario))}\n`);
  }
} catch (error) {
  tell(where + messageOf(error));
  process.exitCode = 2;
}
