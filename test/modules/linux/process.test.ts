import { expect, test } from "vitest";
import { runProgram } from "../../../campaigns/index.js";
import { EXIT, programOf } from "../../support/programs.js";
import { INTERPRETED, Rig } from "../../support/rig.js";

const call = (number: number, ...args: (number | string)[]) =>
  `${args.map((arg, i) => `li a${i}, ${arg}`).join(";")}; li v0, ${number}; syscall`;

test.each([
  ["an unknown call", call(4999), 89],
  ["fork", call(4002), 89],
  ["execve", call(4011, "data", 0, 0), 89],
  ["a write to a descriptor that is not open", call(4004, 7, "data", 4), 9],
  ["a write from unmapped memory", call(4004, 1, 16, 4), 14],
])("%s fails with its error number", (_, source, errno) => {
  const rig = new Rig(programOf(`${source}; break`), INTERPRETED).runTo();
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
