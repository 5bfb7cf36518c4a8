import { afterDelaySlot, branchTarget, immediate, jumpTarget, ra, rd, rs, rt } from "./fields.js";
import { inUnit, primary, regimm, special } from "./instruction.js";
import { type Meaning, set, trapIf, type Value } from "./meaning.js";
import { atLeast, atLeastUnsigned, equal, less, lessUnsigned, notEqual } from "./operators.js";

const jump = (target: Value): Meaning => ({ branch: { when: 1, target } });
export const branch = (when: Value): Meaning => ({ branch: { when, target: branchTarget } });
export const likely = (when: Value): Meaning => ({ branch: { when, target: branchTarget, likely: true } });
const linked = (meaning: Meaning, link = ra): Meaning => ({ ...meaning, ...set(link, afterDelaySlot) });

export const BRANCHES = inUnit("branch", [
  ["j", primary(0x02), "jump", jump(jumpTarget)],
  ["jal", primary(0x03), "jump", linked(jump(jumpTarget))],
  ["jr", special(0x08).with(6, 5, 0), "rs", jump(rs)],
  ["jalr", special(0x09).with(6, 5, 0), "rd,rs", linked(jump(rs), rd)],
  // A core without hazards needs no barrier against them.
  ["jr.hb", special(0x08).with(6, 5, 16), "rs", jump(rs)],
  ["jalr.hb", special(0x09).with(6, 5, 16), "rd,rs", linked(jump(rs), rd)],
  ["beq", primary(0x04), "rs,rt,branch", branch(equal(rs, rt))],
  ["bne", primary(0x05), "rs,rt,branch", branch(notEqual(rs, rt))],
  ["blez", primary(0x06).with(16, 5, 0), "rs,branch", branch(atLeast(0, rs))],
  ["bgtz", primary(0x07).with(16, 5, 0), "rs,branch", branch(less(0, rs))],
  ["bltz", regimm(0x00), "rs,branch", branch(less(rs, 0))],
  ["bgez", regimm(0x01), "rs,branch", branch(atLeast(rs, 0))],
  ["bltzal", regimm(0x10), "rs,branch", linked(branch(less(rs, 0)))],
  ["bgezal", regimm(0x11), "rs,branch", linked(branch(atLeast(rs, 0)))],
  ["beql", primary(0x14), "rs,rt,branch", likely(equal(rs, rt))],
  ["bnel", primary(0x15), "rs,rt,branch", likely(notEqual(rs, rt))],
  ["blezl", primary(0x16), "rs,branch", likely(atLeast(0, rs))],
  ["bgtzl", primary(0x17), "rs,branch", likely(less(0, rs))],
  ["bltzl", regimm(0x02), "rs,branch", likely(less(rs, 0))],
  ["bgezl", regimm(0x03), "rs,branch", likely(atLeast(rs, 0))],
  ["bltzall", regimm(0x12), "rs,branch", linked(likely(less(rs, 0)))],
  ["bgezall", regimm(0x13), "rs,branch", linked(likely(atLeast(rs, 0)))],
]);

export const TRAPS = inUnit("system", [
  ["break", special(0x0d), "breakCodes", trapIf(1, "break")],
  ["tge", special(0x30), "rs,rt,trapCode", trapIf(atLeast(rs, rt))],
  ["tgeu", special(0x31), "rs,rt,trapCode", trapIf(atLeastUnsigned(rs, rt))],
  ["tlt", special(0x32), "rs,rt,trapCode", trapIf(less(rs, rt))],
  ["tltu", special(0x33), "rs,rt,trapCode", trapIf(lessUnsigned(rs, rt))],
  ["teq", special(0x34), "rs,rt,trapCode", trapIf(equal(rs, rt))],
  ["tne", special(0x36), "rs,rt,trapCode", trapIf(notEqual(rs, rt))],
  ["tgei", regimm(0x08), "rs,immediate", trapIf(atLeast(rs, immediate))],
  ["tgeiu", regimm(0x09), "rs,immediate", trapIf(atLeastUnsigned(rs, immediate))],
  ["tlti", regimm(0x0a), "rs,immediate", trapIf(less(rs, immediate))],
  ["tltiu", regimm(0x0b), "rs,immediate", trapIf(lessUnsigned(rs, immediate))],
  ["teqi", regimm(0x0c), "rs,immediate", trapIf(equal(rs, immediate))],
  ["tnei", regimm(0x0e), "rs,immediate", trapIf(notEqual(rs, immediate))],
]);
