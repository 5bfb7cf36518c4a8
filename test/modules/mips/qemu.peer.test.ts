import fc from "fast-check";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parseElf } from "../../../modules/guest/elf.js";
import { scratch, software } from "../../support/files.js";
import { buildElf } from "../../support/programs.js";
import { qemuOn } from "../../support/qemu.js";
import { randomProgram } from "../../support/random-programs.js";
import { EAGER, Rig } from "../../support/rig.js";

let rig: Rig | undefined;

async function expectAsQemu(elf: Uint8Array, folder: string) {
  const peer = await qemuOn(elf, join(folder, "test.elf"));
  rig = new Rig(parseElf(elf, "test.elf"), EAGER, rig).runTo();
  expect({ ...rig.ending, output: rig.output.toString("hex") }).toMatchObject({
    status: peer.status,
    output: peer.bytes.toString("hex"),
  });
  return peer.status;
}

test.each([false, true])(
  "random programs leave the registers and memory that they leave under QEMU (floats: %s)",
  async (floats) => {
    const folder = scratch();
    let exits = 0;
    await fc.assert(
      fc.asyncProperty(randomProgram({ floats, rounds: floats ? 4 : 20 }), async ({ source, ...options }) => {
        if ((await expectAsQemu(buildElf(source, options), folder)) === 0) exits++;
      }),
      { numRuns: 1000 },
    );
    expect(exits).toBeGreaterThan(600);
  },
);

test.each(["routes", "routes-big-endian", "sort", "matmul", "matmul50"])("%s prints as under QEMU", async (name) => {
  expect(await expectAsQemu(readFileSync(software(name)), scratch())).toBe(0);
});
