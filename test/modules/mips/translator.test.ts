import fc from "fast-check";
import { expect, test } from "vitest";
import { EXIT, programOf, TEXT } from "../../support/programs.js";
import { randomProgram } from "../../support/random-programs.js";
import { EAGER, INTERPRETED, Rig } from "../../support/rig.js";

const strides = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 12, maxLength: 12 });
const COUNT_TO_1000 = `li t1, 1000; loop: addiu t1, t1, -1; bgtz t1, loop; addiu t0, t0, 1; or a0, t0, zero; ${EXIT}`;

function flipCode({ core }: Rig, address: number, bit: number) {
  const byte = new Uint8Array(1);
  core.debugMemory("read", address, byte);
  core.debugMemory("write", address, Uint8Array.of(byte[0] ^ (1 << bit)));
}

test("random programs stand in the interpreter's state wherever they are stopped", () => {
  let slow: Rig, fast: Rig;
  let [translated, all] = [0, 0];
  fc.assert(
    fc.property(randomProgram({ backwards: true }), strides, ({ source, ...options }, strides) => {
      const program = programOf(source, options);
      [slow, fast] = [new Rig(program, INTERPRETED, slow), new Rig(program, EAGER, fast)];
      let count = 0;
      for (const stride of strides) expect(fast.runTo((count += stride)).state()).toEqual(slow.runTo(count).state());
      translated += fast.core.translatedInstructions;
      all += fast.core.instructions;
    }),
    { numRuns: 300 },
  );
  expect(translated / all).toBeGreaterThan(0.5);
});

test("a flip anywhere in translated code has the effect that it has when interpreted", () => {
  let slow: Rig, fast: Rig;
  const flips = fc.array(fc.tuple(fc.nat(200), fc.nat(7)), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(randomProgram({ rounds: 100 }), flips, ({ source, ...options }, flips) => {
      const program = programOf(source, options);
      [slow, fast] = [new Rig(program, INTERPRETED, slow), new Rig(program, EAGER, fast)];
      for (const rig of [slow, fast]) {
        flips.forEach(([offset, bit], i) => flipCode(rig.runTo(300 * (i + 1)), TEXT + 96 + offset, bit));
        rig.runTo(2000);
      }
      expect(fast.state()).toEqual(slow.state());
    }),
    { numRuns: 150 },
  );
});

test("a hot loop stops between its branch and the delay slot", () => {
  // Two instructions load t1, then each round is three.
  const rig = new Rig(programOf(COUNT_TO_1000), EAGER).runTo(2 + 3 * 500 + 2);
  expect(rig.core.translatedInstructions).toBeGreaterThan(1400);
  expect([rig.core.pc, rig.register("t0"), rig.register("t1")]).toEqual([TEXT + 16, 500, 499]);
  expect(rig.runTo(2 + 3 * 501).core.pc).toBe(TEXT + 8);
});

test("a flip in translated code takes effect at once, and a restore undoes it", () => {
  const rig = new Rig(programOf(COUNT_TO_1000), EAGER).runTo(2 + 3 * 400);
  const before = rig.simulation.snapshot();
  flipCode(rig, TEXT + 16, 1);
  expect(rig.runTo().register("t0")).toBe(400 + 3 * 600);
  rig.simulation.restore(before);
  expect(rig.runTo().register("t0")).toBe(1000);
});

test("a program that rewrites its own hot loop runs the new code", () => {
  const source = `li t1, 100; li t3, slot; loop: lw t2, 0(t3); addiu t2, t2, 1; sw t2, 0(t3); addiu t1, t1, -1
    bgtz t1, loop; slot: addiu t0, t0, 0; ${EXIT}`;
  expect(new Rig(programOf(source, { writableCode: true }), EAGER).runTo().register("t0")).toBe(5050);
});

test("a breakpoint set in translated code is hit", () => {
  const rig = new Rig(programOf(COUNT_TO_1000), EAGER).runTo(2 + 3 * 400);
  const hits: number[] = [];
  rig.core.setBreakpoints([TEXT + 12], (address) => hits.push(address));
  expect([rig.runTo().core.instructions, hits]).toEqual([2 + 3 * 400 + 1, [TEXT + 12]]);
});
