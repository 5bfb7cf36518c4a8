import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../support/files.js";
import { readVcd } from "../support/vcd.js";
import { TRACED_CHANGES, tracedModel } from "./traced-model.js";

test("GTKWave's converter reads every change", () => {
  const folder = scratch();
  const [vcd, fst] = [join(folder, "wave.vcd"), join(folder, "wave.fst")];
  const simulation = tracedModel();
  simulation.trace(vcd);
  expect(() => simulation.run()).toThrow("a crash");
  execFileSync("vcd2fst", [vcd, fst]);
  const text = execFileSync("fst2vcd", [fst], { encoding: "utf8" });
  expect(text).toMatch(/\$timescale\s+1ns/);
  expect(readVcd(text)).toEqual({ changes: TRACED_CHANGES, end: 3 });
});
