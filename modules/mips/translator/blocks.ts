import type { Meaning } from "../isa/meaning.js";
import type { Step } from "./steps.js";

/** Instructions that run from first to last. */
export interface Block {
  readonly start: number;
  /** With a branch, it and its delay slot are the last two. */
  readonly steps: readonly Step[];
  readonly branch: Meaning["branch"];
  /** Whether the branch links, and so is expected to come back to `end`. */
  readonly calls: boolean;
  /** The address after the last step. */
  readonly end: number;
}

/** What the search for blocks needs to know of the code. */
export interface CodeView {
  stepAt(address: number): Step | undefined;
  /** Whether it is worth following a branch to an address. */
  follows(address: number): boolean;
}

const MOST_INSTRUCTIONS = 400;

/** The addresses that a block is known to go on to. A callee is a region of its own, shared by all its callers. */
export function successorsOf({ branch, calls, end }: Block): number[] {
  if (branch === undefined || calls) return [end];
  const taken = branch.when !== 0 && typeof branch.target === "number" ? [branch.target] : [];
  return typeof branch.when === "number" && branch.when !== 0 ? taken : [...taken, end];
}

/** Finds the blocks that direct branches lead to from an entry, nearest first. It is empty if the entry cannot be translated. */
export function findBlocks(entry: number, code: CodeView): Map<number, Block> {
  const seen = new Set<number>();
  const starts = new Set([entry]);
  const scan = (start: number): Block => {
    const body: Step[] = [];
    let address = start;
    for (let step = code.stepAt(address); step !== undefined; step = code.stepAt(address)) {
      const { branch } = step.meaning;
      if (branch !== undefined) {
        const slot = code.stepAt((address + 4) | 0);
        if (slot === undefined || slot.meaning.branch !== undefined) break;
        return { start, steps: [...body, step, slot], branch, calls: step.writes.length > 0, end: (address + 8) | 0 };
      }
      body.push(step);
      address = (address + 4) | 0;
      if (starts.has(address) || body.length === MOST_INSTRUCTIONS) break;
    }
    return { start, steps: body, branch: undefined, calls: false, end: address };
  };

  const explored: number[] = [];
  for (const start of starts) {
    if (seen.size >= MOST_INSTRUCTIONS) break;
    const block = scan(start);
    if (block.steps.length === 0) continue;
    explored.push(start);
    for (const { address } of block.steps) seen.add(address);
    for (const next of successorsOf(block)) if (code.follows(next)) starts.add(next);
  }
  // Only now are all the starts known, at which the blocks must be cut.
  return new Map(explored.map((start) => [start, scan(start)]));
}
