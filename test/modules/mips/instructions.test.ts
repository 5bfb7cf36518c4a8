import { describe, expect, test } from "vitest";
import { DATA, EXIT, programOf, TEXT } from "../../support/programs.js";
import { EAGER, INTERPRETED, Rig } from "../../support/rig.js";

const BYTES = Uint8Array.of(0x11, 0x22, 0x83, 0x94, 0x55, 0x66, 0x77, 0x88);

/** Worked out by hand from the architecture manual: code, t0, t1, and the t2 that it leaves. */
const RESULTS: [string, number, number, number][] = [
  ["addu t2, t0, t1", 0x7fffffff, 1, 0x80000000],
  ["add t2, t0, t1", -5, 3, -2],
  ["sub t2, t0, t1", -5, 3, -8],
  ["nor t2, t0, t1", 0xf0f0, 0x0f00, 0xffff000f],
  ["slt t2, t0, t1", -1, 1, 1],
  ["sltu t2, t0, t1", -1, 1, 0],
  ["sltiu t2, t0, -1", 0x12345, 0, 1],
  ["andi t2, t0, 0x8001", -1, 0, 0x8001],
  ["sra t2, t0, 4", 0x80000010, 0, 0xf8000001],
  ["srlv t2, t0, t1", 0x80000010, 36, 0x08000001],
  ["ror t2, t0, 8", 0x11223344, 0, 0x44112233],
  ["rorv t2, t0, t1", 0x11223344, 32, 0x11223344],
  ["clz t2, t0", 0, 0, 32],
  ["clo t2, t0", 0xfff00000, 0, 12],
  ["ext t2, t0, 4, 12", 0x12345678, 0, 0x567],
  ["ext t2, t0, 0, 32", 0x82345678, 0, 0x82345678],
  ["or t2, t1, zero; ins t2, t0, 8, 4", 0xabcd, -1, 0xfffffdff],
  ["wsbh t2, t0", 0x11223344, 0, 0x22114433],
  ["seb t2, t0", 0x1280, 0, -128],
  ["li t2, 9; movz t2, t0, t1", 4, 1, 9],
  ["li t2, 9; movn t2, t0, t1", 4, 1, 4],
  ["mul t2, t0, t1", 0x10001, 0x10001, 0x20001],
  ["mult t0, t1; mfhi t2", -0x80000000, -0x80000000, 0x40000000],
  ["mult t0, t1; mfhi t2", -1, 1, -1],
  ["multu t0, t1; mfhi t2", -1, -1, 0xfffffffe],
  ["mthi zero; mtlo t0; maddu t1, t1; mfhi t2", -1, 1, 1],
  ["mthi zero; mtlo zero; msub t0, t1; mfhi t2", 2, 3, -1],
  ["div t0, t1; mflo t2", -7, 2, -3],
  ["div t0, t1; mfhi t2", -7, 2, -1],
  ["div t0, t1; mflo t2", -0x80000000, -1, 0x80000000],
  ["divu t0, t1; mflo t2", -7, 2, 0x7ffffffc],
  ["addiu zero, t0, 1; or t2, zero, zero", 5, 0, 0],
  ["li t2, 0; beq t0, t1, over; addiu t2, t2, 1; addiu t2, t2, 2; over:", 1, 1, 1],
  ["li t2, 0; beq t0, t1, over; addiu t2, t2, 1; addiu t2, t2, 2; over:", 1, 2, 3],
  ["li t2, 0; beql t0, t1, over; addiu t2, t2, 1; addiu t2, t2, 2; over:", 1, 2, 2],
  ["li t2, 0; bnel t0, t1, over; addiu t2, t2, 1; addiu t2, t2, 2; over:", 1, 2, 1],
  ["li t2, 0; bgtz t0, over; li t0, 0; addiu t2, t2, 2; over:", 1, 0, 0],
  ["here: bltzal t0, here; nop; li t1, here; subu t2, ra, t1", 1, 0, 8],
  ["lb t2, 2(t0)", DATA, 0, -0x7d],
  ["lbu t2, 2(t0)", DATA, 0, 0x83],
  ["ll t2, 8(t0); sc t1, 8(t0); lw t2, 8(t0); addu t2, t2, t1", DATA, 40, 41],
  ["sc t1, 12(t0); lw t2, 12(t0); addu t2, t2, t1", DATA, 40, 0],
];

/** Code, then t2 on a little-endian and on a big-endian core. t0 points at BYTES, and t1 is 0xaabbccdd. */
const BY_BYTE_ORDER: [string, number, number][] = [
  ["lw t2, 0(t0)", 0x94832211, 0x11228394],
  ["lh t2, 2(t0)", 0xffff9483, 0xffff8394],
  ["lhu t2, 0(t0)", 0x2211, 0x1122],
  ["or t2, t1, zero; lwl t2, 1(t0)", 0x2211ccdd, 0x228394dd],
  ["or t2, t1, zero; lwr t2, 1(t0)", 0xaa948322, 0xaabb1122],
  ["sw zero, 8(t0); swl t1, 9(t0); lw t2, 8(t0)", 0x0000aabb, 0x00aabbcc],
  ["sw zero, 8(t0); swr t1, 9(t0); lw t2, 8(t0)", 0xbbccdd00, 0xccdd0000],
  ["sw zero, 8(t0); sh t1, 10(t0); sb t1, 8(t0); lw t2, 8(t0)", 0xccdd00dd, 0xdd00ccdd],
];

describe.each([
  ["interpreted", INTERPRETED],
  ["translated", EAGER],
])("%s", (_, options) => {
  let rig: Rig | undefined;
  /** Repeats the code, since even an eager translator needs to have met it. */
  const resultOf = (code: string, t0: number, t1: number, bigEndian = false) => {
    const source = `li s0, 9; again: li t0, ${t0}; li t1, ${t1}; ${code}; addiu s0, s0, -1; bgtz s0, again; nop; ${EXIT}`;
    rig = new Rig(programOf(source, { data: BYTES, bigEndian }), options, rig).runTo();
    expect(rig.ending?.kind).toBe("exited");
    expect(rig.core.translatedInstructions > 0).toBe(options.translate);
    return rig.register("t2");
  };

  test.each(RESULTS)("%s with %d and %d", (code, t0, t1, t2) => {
    expect(resultOf(code, t0, t1)).toBe(t2 >>> 0);
  });

  test.each(BY_BYTE_ORDER)("%s in both byte orders", (code, little, big) => {
    expect([resultOf(code, DATA, 0xaabbccdd), resultOf(code, DATA, 0xaabbccdd, true)]).toEqual([little, big]);
  });

  test.each([
    ["li t0, 0x7fffffff; addi t2, t0, 1", "overflow", 136],
    ["li t0, 0x80000000; sub t2, zero, t0", "overflow", 136],
    ["li t0, 0; lw t2, 0(t0)", "unmapped-access", 139],
    [`li t0, ${TEXT}; sw t2, 0(t0)`, "forbidden-access", 139],
    ["li t0, data; lh t2, 1(t0)", "unaligned-access", 135],
    ["li t0, 0; teq t0, zero", "trap", 133],
    ["li t0, 0; .word 0x010001f4", "division-by-zero", 133],
    ["li t0, 0; break", "break", 133],
    ["li t0, 0; .word 0xfc000000", "reserved-instruction", 132],
  ])("%s crashes, having changed nothing", (code, cause, status) => {
    rig = new Rig(programOf(code), options, rig).runTo();
    expect(rig.ending).toMatchObject({ kind: "crashed", cause, status });
    expect([rig.core.pc, rig.core.instructions, rig.register("t2")]).toEqual([TEXT + 8, 2, 0]);
  });

  test("data cannot be run", () => {
    rig = new Rig(programOf("li t0, data; jr t0; nop"), options, rig).runTo();
    expect(rig.ending).toMatchObject({ cause: "forbidden-access", message: expect.stringContaining("fetch") });
  });
});
