import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Module, ns, valueType } from "../../kernel/index.js";
import { deltasim } from "../support/cli.js";
import { scratch, scratchFile } from "../support/files.js";
import { bench } from "../support/models.js";
import { buildElf } from "../support/programs.js";
import { readVcd } from "../support/vcd.js";
import { TRACED_CHANGES, tracedModel } from "./traced-model.js";

const vcdPath = () => join(scratch(), "wave.vcd");
const waveIn = (path: string) => readVcd(readFileSync(path, "utf8"));

test("a waveform holds every kind of value, up to a crash", () => {
  const [simulation, path] = [tracedModel(), vcdPath()];
  simulation.trace(path);
  expect(() => simulation.run()).toThrow("a crash");
  expect(waveIn(path)).toEqual({ changes: TRACED_CHANGES, end: 3 });
});

test("patterns choose what is traced", () => {
  const [simulation, path] = [tracedModel(), vcdPath()];
  simulation.trace(path, ["*.wi?e", "top.memory[8:9]"]).close();
  expect(Object.keys(waveIn(path).changes).sort()).toEqual([
    "top.inner.wide",
    "top.memory(8)",
    "top.memory(9)",
    "top.wire",
  ]);
  expect(() => simulation.trace(path, ["top.none"])).toThrow('"top.none" matches no signal');
  expect(() => simulation.trace(path, ["top.memory"])).toThrow("as in top.memory[0:15]");
  expect(() => simulation.trace(join(path, "below"))).toThrow("Cannot write the waveform");
});

test("run --vcd shows a register change in its own cycle, even in hot code, up to the guest's crash", async () => {
  const program = scratchFile("app.elf", buildElf("li t1, 3000; loop: addiu t0, t0, 1; bne t0, t1, loop; nop; break"));
  const path = vcdPath();
  expect(await deltasim("run", program, "--vcd", path, "--vcd-signals", "*.t0")).toMatchObject({ status: 133 });
  const expected = Array.from({ length: 3000 }, (_, i) => `${(2 + 3 * i) * 10}=${(i + 1).toString(2)}`);
  expect(waveIn(path)).toEqual({ changes: { "core.cpu.t0": ["0=0", ...expected] }, end: 9002 * 10 });
});

test("a waveform is complete when a model ends the whole process", async () => {
  const platform = scratchFile(
    "exits.ts",
    `import { CorePlatform, ns } from "deltasim";
     export default (simulation, guest) => {
       const soc = new CorePlatform(simulation, "soc", guest);
       soc.thread("quit", function* () { yield ns(25); this.log.warn("leaving"); process.exit(9); });
       return soc;
     };`,
  );
  const path = vcdPath();
  const run = await deltasim(
    "run",
    scratchFile("app.elf", buildElf("spin: b spin; nop")),
    "--platform",
    platform,
    "--vcd",
    path,
  );
  expect([run.status, JSON.parse(run.stderr).msg, waveIn(path).end]).toEqual([9, "leaving", 25_000]);
});

test("a log line carries the simulated time and the module", () => {
  const lines: string[] = [];
  const { top, simulation } = bench({ log: { level: "warn", destination: { write: (line) => lines.push(line) } } });
  new Module(top, "uart").thread("send", function* () {
    yield ns(1500);
    this.log.info("not shown");
    this.log.warn({ byte: 65 }, "overrun");
  });
  simulation.run();
  expect(lines.map((line) => JSON.parse(line))).toEqual([
    { level: "warn", time: "1500 ns", ticks: 1_500_000, delta: 0, module: "top.uart", byte: 65, msg: "overrun" },
  ]);
});

test("a deep or long value is traced whole", () => {
  const [{ top, simulation }, path] = [bench(), vcdPath()];
  top.state("packet", valueType("packet", { a: { b: { c: { deep: [...Array(200).fill(0), 12345] } } } }));
  simulation.trace(path);
  simulation.run(ns(1));
  expect(readFileSync(path, "utf8")).toContain("12345");
});
