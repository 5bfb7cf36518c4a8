import { LONG } from "../float/formats.js";
import { Reg } from "../registers.js";
import type { InstructionSet } from "../isa/instruction-set.js";
import type { Meaning } from "../isa/meaning.js";
import { registersRead, registersWritten, specialize } from "../isa/specialize.js";

/** One instruction of a region. Addresses here are signed 32-bit integers, as in the registers. */
export interface Step {
  readonly address: number;
  readonly word: number;
  readonly meaning: Meaning;
  readonly reads: readonly number[];
  readonly writes: readonly number[];
}

/** Instructions that run from first to last. */
export interface Block {
  readonly start: number;
  /** With a branch, it and its delay slot are the last two. */
  readonly steps: readonly Step[];
  readonly branch: Meaning["branch"];
  /** The address after the last step. */
  readonly end: number;
}

/** The word at an address, if it can be fetched directly and nobody has asked to stop there. */
export type CodeReader = (address: number) => number | undefined;

const MOST_INSTRUCTIONS = 256;

/** The addresses that a block is known to go on to. */
export function successorsOf({ branch, end }: Block): number[] {
  if (branch === undefined) return [end];
  const taken = branch.when !== 0 && typeof branch.target === "number" ? [branch.target] : [];
  return typeof branch.when === "number" && branch.when !== 0 ? taken : [...taken, end];
}

/** Finds the blocks that direct branches lead to from an entry, nearest first. It is empty if the entry cannot be translated. */
export function findBlocks(entry: number, set: InstructionSet, readCode: CodeReader): Map<number, Block> {
  const steps = new Map<number, Step | undefined>();
  const stepAt = (address: number): Step | undefined => {
    if (!steps.has(address)) steps.set(address, decode(address, set, readCode));
    return steps.get(address);
  };
  const starts = new Set([entry]);
  const scan = (start: number): Block => {
    const body: Step[] = [];
    let address = start;
    for (let step = stepAt(address); step !== undefined; step = stepAt(address)) {
      const { branch } = step.meaning;
      if (branch !== undefined) {
        const slot = stepAt((address + 4) | 0);
        if (slot === undefined || slot.meaning.branch !== undefined) break;
        return { start, steps: [...body, step, slot], branch, end: (address + 8) | 0 };
      }
      body.push(step);
      address = (address + 4) | 0;
      if (starts.has(address) || body.length === MOST_INSTRUCTIONS) break;
    }
    return { start, steps: body, branch: undefined, end: address };
  };

  const explored: number[] = [];
  for (const start of starts) {
    if (steps.size >= MOST_INSTRUCTIONS) break;
    const block = scan(start);
    if (block.steps.length === 0) continue;
    explored.push(start);
    if (!isCall(block)) for (const next of successorsOf(block)) starts.add(next);
  }
  // Only now are all the starts known, at which the blocks must be cut.
  return new Map(explored.map((start) => [start, scan(start)]));
}

/** A callee is a region of its own, shared by all its callers. */
function isCall({ branch, steps }: Block): boolean {
  return branch !== undefined && steps[steps.length - 2].writes.length > 0;
}

function decode(address: number, set: InstructionSet, readCode: CodeReader): Step | undefined {
  const word = readCode(address);
  if (word === undefined) return undefined;
  const meaning = specialize(set.decode(word).meaning, word, address);
  const { traps = [], calculation, branch, goTo, timed, systemCall } = meaning;
  if (systemCall || timed || goTo !== undefined || traps.some(({ when }) => typeof when === "number")) return undefined;
  if (calculation?.operation.from === LONG || calculation?.operation.to === LONG) return undefined;
  const reads = registersRead(meaning).filter(livesInLocal);
  const writes = registersWritten(meaning).filter(livesInLocal);
  // When a delay slot has to leave translated code, its branch is run again, and must then do the same.
  const cannotRepeat = branch !== undefined && writes.some((index) => reads.includes(index));
  return cannotRepeat ? undefined : { address, word, meaning, reads, writes };
}

/** The floating-point registers stay in memory, where they can be read as words, singles and doubles. */
const livesInLocal = (index: number): boolean => index < Reg.F0;
