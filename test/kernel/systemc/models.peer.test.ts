import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../../support/files.js";

const MODELS = join(import.meta.dirname, "models");

test.each(readdirSync(MODELS).filter((name) => name.endsWith(".cpp")))("the log kept for %s is SystemC's", (name) => {
  const program = join(scratch(), "model");
  execFileSync("g++", ["-std=c++17", join(MODELS, name), "-lsystemc", "-o", program]);
  const log = execFileSync(program, { encoding: "utf8", env: { SYSTEMC_DISABLE_COPYRIGHT_MESSAGE: "1" } });
  expect(log).toBe(readFileSync(join(MODELS, name.replace(".cpp", ".txt")), "utf8"));
});
