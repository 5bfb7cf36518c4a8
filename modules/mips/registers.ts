/** The core's registers lie side by side in state memory. These are their places. */
export const GENERAL_NAMES: readonly string[] =
  "zero at v0 v1 a0 a1 a2 a3 t0 t1 t2 t3 t4 t5 t6 t7 s0 s1 s2 s3 s4 s5 s6 s7 t8 t9 k0 k1 gp sp fp ra".split(" ");

export const V0 = 2;
export const A0 = 4;
export const A3 = 7;
export const SP = 29;
export const FP = 30;
export const RA = 31;
export const HI = 32;
export const LO = 33;
export const PC = 34;
/** 1 between a branch and its delay slot, when BRANCH_TARGET holds where to go after the slot. Otherwise both are 0. */
export const IN_DELAY_SLOT = 35;
export const BRANCH_TARGET = 36;
/** The address of the last `ll` plus one, or 0 when there is no reservation. */
export const RESERVATION = 37;

export const ARCHITECTURAL_NAMES: readonly string[] = [...GENERAL_NAMES, "hi", "lo", "pc"];
export const INTERNAL_NAMES: readonly string[] = ["inDelaySlot", "branchTarget", "reservation"];

export function aliasesOf(index: number): string[] {
  const aliases = [`$${ARCHITECTURAL_NAMES[index]}`];
  if (index < GENERAL_NAMES.length) aliases.push(`$${index}`, `r${index}`);
  if (index === FP) aliases.push("s8", "$s8");
  return aliases;
}
