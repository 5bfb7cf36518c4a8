import fc from "fast-check";
import { expect, test } from "vitest";
import { runProgram } from "../../../campaigns/index.js";
import { CALL_NUMBERS } from "../../../modules/linux/calls.js";
import { call, DATA, EXIT, print, programOf } from "../../support/programs.js";
import { INTERPRETED, Rig } from "../../support/rig.js";

test.each([
  ["an unknown call", call(4999), 89],
  ["fork", call(4002), 89],
  ["execve", call(4011, "data", 0, 0), 89],
  ["a write to a descriptor that is not open", call(4004, 7, "data", 4), 9],
  ["opening a file of the host's", call(4005, "data", 0), 2],
  ["a mapping larger than memory", call(4090, 0, 2 ** 30, 3, 0x802, -1, 0), 12],
  ["a signal to another process", call(4037, 1, 9), 3],
  ["a write from unmapped memory", call(4004, 1, 16, 4), 14],
])("%s fails with its error number", (_, source, errno) => {
  const rig = new Rig(programOf(`${source}; break`, { data: Buffer.from("/etc/passwd") }), INTERPRETED).runTo();
  expect([rig.register("v0"), rig.register("a3"), rig.output.length]).toEqual([errno, 1, 0]);
});

test("the streams are kept apart, and the exit status is a byte", async () => {
  const source = `${call(4004, 1, "data", 3)}; ${call(4004, 2, "data", 5)}; li a0, 0x107; ${EXIT}`;
  const { ending, output } = await runProgram({ program: programOf(source, { data: Buffer.from("hello") }) });
  expect(ending).toEqual({ kind: "exited", status: 7 });
  expect([...output].map(([name, bytes]) => `${name} ${Buffer.from(bytes)}`)).toEqual(["stdout hel", "stderr hello"]);
});

test.each([false, true])("arguments lie on the stack (big-endian: %s)", async (bigEndian) => {
  const source = `lw a1, 12(sp); li a0, 1; li a2, 5; li v0, 4004; syscall; lw a0, 0(sp); ${EXIT}`;
  const { ending, output } = await runProgram({ program: programOf(source, { bigEndian }), args: ["x", "größe"] });
  expect(ending).toEqual({ kind: "exited", status: 3 });
  expect(Buffer.from(output.get("stdout")!).toString()).toBe("grö\ufffd");
});

const wordsOf = (bytes: Uint8Array) => [...new Uint32Array(bytes.slice().buffer)];

test("a sleep takes simulated time, which the clock then shows", async () => {
  const data = new Uint8Array(Uint32Array.of(0, 0, 3600, 500).buffer);
  const source = `${call(4166, DATA + 8, 0)}; ${call(4263, 1, "data")}; ${print(8)}; ${EXIT}`;
  const { output } = await runProgram({ program: programOf(source, { data }) });
  // The first call is the 8th instruction, and the second comes 9 after the sleep.
  expect(wordsOf(output.get("stdout")!)).toEqual([3600, 70 + 500 + 80]);
});

test("a program may sleep for months, and is told where time ends", async () => {
  const sleepFor = (days: number, maxCycles?: number) => {
    const data = Buffer.from(Uint32Array.of(days * 86400, 0).buffer);
    return runProgram({ program: programOf(`${call(4166, "data", 0)}; ${EXIT}`, { data }), maxCycles });
  };
  const { ending, cycles } = await sleepFor(100);
  expect([ending.kind, Math.round(cycles / 1e8)]).toEqual(["exited", 100 * 86400]);
  expect((await sleepFor(110, 1e9)).ending).toEqual({ kind: "hung", cause: "timeout" });
  await expect(sleepFor(110)).rejects.toThrow("the end of exact time");
});

test("randomness repeats from run to run, but not within one", async () => {
  const program = programOf(`${call(4353, "data", 64, 0)}; ${call(4353, DATA + 64, 64, 0)}; ${print(128)}; ${EXIT}`);
  const [first, second] = [await runProgram({ program }), await runProgram({ program })];
  expect(first.output).toEqual(second.output);
  expect(new Set(wordsOf(first.output.get("stdout")!)).size).toBe(32);
});

test("a handler for SIGFPE catches a division by zero, as on Linux", async () => {
  const source = `li t0, handler; li t1, data; sw t0, 4(t1); ${call(4194, 8, "data", 0, 16)}; .word 0x000001f4; break; handler: ${EXIT}`;
  expect((await runProgram({ program: programOf(source) })).ending).toEqual({ kind: "exited", status: 8 });
});

test("memory that is given back and mapped again is zero", () => {
  const map = `${call(4090, 0, 8192, 3, 0x802, -1, 0)}; or s0, v0, zero`;
  const rig = new Rig(
    programOf(`${map}; sw s0, 4100(s0); ${call(4091, "s0", 8192)}; ${map}; lw t0, 4100(s0); break`),
    INTERPRETED,
  );
  expect([rig.runTo().ending, rig.register("t0")]).toMatchObject([{ cause: "break" }, 0]);
});

test("a file that grows for ever fills the guest's disk, and no more", async () => {
  const source = `${call(4008, "data", 0o644)}; li s0, 0; loop: lui t0, 0x100; addu s0, s0, t0; ${call(4093, 3, "s0")}; beq a3, zero, loop; nop
    or s1, v0, zero; ${call(4010, "data")}; or a0, s1, zero; ${EXIT}`;
  const { ending, output } = await runProgram({ program: programOf(source, { data: Buffer.from("big") }) });
  expect([ending, output.size]).toEqual([{ kind: "exited", status: 28 }, 0]);
});

test("no sequence of calls upsets the simulator, and a restore undoes them all", () => {
  const names = Object.entries(CALL_NUMBERS).filter(([name]) => !/^exit|pause|suspend|sigreturn/.test(name));
  const places = [0, 8, 16, 24, 32, 64, 256, 0x1ffc].map((offset) => DATA + offset);
  const argument = fc.noBias(
    fc.oneof(
      fc.nat(5),
      fc.nat(5),
      fc.constantFrom(...places),
      fc.constantFrom(...places),
      fc.integer(),
      fc.constantFrom(-100, -1, 16, 100, 0x102, 0x802, 0x812, 4096, 2 ** 20, 0x77eff000, 0x7ffef000),
    ),
  );
  const oneCall = fc.tuple(fc.noBias(fc.constantFrom(...names)), fc.array(argument, { minLength: 6, maxLength: 6 }));
  const data = Buffer.from(["a", "b", "a/b", "/tmp", ".."].map((path) => path.padEnd(8, "\0")).join(""));
  let rig: Rig | undefined;
  fc.assert(
    fc.property(fc.array(oneCall, { minLength: 60, maxLength: 60 }), fc.boolean(), (calls, bigEndian) => {
      const source = [
        call(4005, DATA + 8, 0x102, 0o644),
        ...calls.map(([[, number], args]) => call(4000 + number, ...args)),
        EXIT,
      ];
      rig = new Rig(programOf(source.join("\n"), { data, bigEndian }), INTERPRETED, rig);
      const { simulation } = rig.runTo(12);
      const before = simulation.snapshot();
      simulation.runUntil(1e8);
      const after = simulation.snapshot();
      simulation.restore(before);
      simulation.runUntil(1e8);
      expect(simulation.matches(after)).toBe(true);
    }),
    { numRuns: 150 },
  );
});
