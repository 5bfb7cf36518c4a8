import type { AddressRange } from "../../guest/program.js";
import type { InstructionSet } from "../isa/instruction-set.js";
import { Reg } from "../registers.js";

const DEEPEST = 64;
const LONGEST_PROLOGUE = 256;
/** The upper halves of the instructions that build a frame, and one whole. */
const GROW_STACK = 0x27bd;
const SAVE_RA = 0xafbf;
const SAVE_FP = 0xafbe;
const SET_FP = 0x03a0f025;
const SUBTRACT_FROM_SP = 0x03a0e823;
const RT_FIELD = 31 << 16;

export interface StackView {
  readonly register: (index: number) => number;
  readonly wordAt: (address: number) => number | undefined;
  readonly functionAt: (address: number) => AddressRange | undefined;
}

/** What a function's prologue has done. Offsets count from the stack pointer after it. */
interface Frame {
  size: number;
  ra?: number;
  fp?: number;
  hasFramePointer: boolean;
}

/**
 * Follows the stack by reading each function's prologue, since GCC gives MIPS code no unwinding tables by default.
 * It stops at the first return address that does not follow a call, so a smashed stack gives a short list.
 */
export function findCallSites(set: InstructionSet, { register, wordAt, functionAt }: StackView): number[] {
  const sites: number[] = [];
  let [pc, sp, fp] = [register(Reg.Pc), register(Reg.Sp), register(Reg.Fp)];
  while (sites.length < DEEPEST) {
    const frame = readPrologue(functionAt(pc)?.address ?? pc, pc, wordAt);
    if (frame === undefined) break;
    if (frame.hasFramePointer) sp = fp;
    const inRegister = sites.length === 0 ? register(Reg.Ra) : undefined;
    const returnAddress = frame.ra === undefined ? inRegister : wordAt(sp + frame.ra);
    const call = returnAddress === undefined ? undefined : wordAt(returnAddress - 8);
    if (returnAddress === undefined || call === undefined) break;
    const { branch, sets } = set.decode(call).meaning;
    if (branch === undefined || sets === undefined || functionAt(returnAddress - 8) === undefined) break;
    if (frame.fp !== undefined) fp = wordAt(sp + frame.fp) ?? 0;
    sp += frame.size;
    sites.push((pc = returnAddress - 8));
  }
  return sites;
}

/** Undefined if the frame's size is not in the code. */
function readPrologue(start: number, pc: number, wordAt: StackView["wordAt"]): Frame | undefined {
  const frame: Frame = { size: 0, hasFramePointer: false };
  for (let at = start; at < Math.min(pc, start + 4 * LONGEST_PROLOGUE); at += 4) {
    const word = wordAt(at) ?? 0;
    const [upper, immediate] = [word >>> 16, (word << 16) >> 16];
    if (upper === SAVE_RA) frame.ra ??= immediate;
    else if (upper === SAVE_FP) frame.fp ??= immediate;
    else if (word === SET_FP) frame.hasFramePointer = true;
    else if (frame.hasFramePointer) continue;
    else if ((word & ~RT_FIELD) === SUBTRACT_FROM_SP) return undefined;
    else if (upper === GROW_STACK && immediate < 0) grow(frame, -immediate);
  }
  return frame;
}

function grow(frame: Frame, by: number): void {
  frame.size += by;
  if (frame.ra !== undefined) frame.ra += by;
  if (frame.fp !== undefined) frame.fp += by;
}
