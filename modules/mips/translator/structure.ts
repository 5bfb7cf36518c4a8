import { type Block, successorsOf } from "./blocks.js";

export interface Loop {
  /** The address of its first block, the only way in. */
  readonly start: number;
  readonly items: readonly Item[];
  readonly blocks: readonly Block[];
  /** Whether it is short, and holds no call and no other loop. */
  readonly tight: boolean;
}

const LONGEST_TIGHT_LOOP = 100;

export type Item = Block | Loop;

export const isLoop = (item: Item): item is Loop => "items" in item;

/**
 * Orders a region's blocks as WebAssembly needs them: every jump goes forward, or back to the start of a loop around it.
 * A jump back that fits no loop, because the cycle has a second way in, is left for the emitter to make an exit.
 */
export function structure(entry: number, blocks: ReadonlyMap<number, Block>): Item[] {
  const order = reversePostorder(entry, blocks);
  const rank = new Map(order.map((block, i) => [block.start, i]));
  const predecessors = order.map((): number[] => []);
  order.forEach((block, from) => {
    for (const next of successorsOf(block)) {
      const to = rank.get(next);
      if (to !== undefined) predecessors[to].push(from);
    }
  });
  const dominates = dominance(predecessors);
  const backEdgesTo = (header: number): number[] =>
    predecessors[header].filter((from) => from >= header && dominates(header, from));
  const loopOf = (header: number, ends: readonly number[]): Set<number> => {
    const members = new Set(ends);
    for (const member of members) {
      if (member === header) continue;
      for (const from of predecessors[member]) if (from < member || dominates(member, from)) members.add(from);
    }
    return members;
  };
  const isTight = (header: number, members: ReadonlySet<number>): boolean =>
    [...members].every((i) => !order[i].calls && (i === header || backEdgesTo(i).length === 0)) &&
    [...members].reduce((length, i) => length + order[i].steps.length, 0) <= LONGEST_TIGHT_LOOP;
  /** A region that begins in an inner loop has the outer one come back to the same block. This takes them apart again. */
  const tightPartOf = (header: number): Set<number> => {
    let ends: number[] = [];
    for (const end of backEdgesTo(header)) if (isTight(header, loopOf(header, [...ends, end]))) ends = [...ends, end];
    return loopOf(header, ends);
  };

  const arrange = (members: readonly number[], enclosing?: { header: number; tight: boolean }): Item[] => {
    const items: Item[] = [];
    const placed = new Set<number>();
    for (const header of members) {
      if (placed.has(header)) continue;
      const loop = enclosing?.tight
        ? new Set<number>()
        : header === enclosing?.header
          ? tightPartOf(header)
          : loopOf(header, backEdgesTo(header));
      const inside = members.filter((other) => loop.has(other));
      for (const other of inside) placed.add(other);
      const tight = isTight(header, loop);
      if (inside.length === 0) items.push(order[header]);
      else
        items.push({
          start: order[header].start,
          items: arrange(inside, { header, tight }),
          blocks: inside.map((i) => order[i]),
          tight,
        });
    }
    return items;
  };
  return arrange([...order.keys()]);
}

function reversePostorder(entry: number, blocks: ReadonlyMap<number, Block>): Block[] {
  const seen = new Set<number>();
  const postorder: Block[] = [];
  const visit = (start: number): void => {
    const block = blocks.get(start);
    if (block === undefined || seen.has(start)) return;
    seen.add(start);
    successorsOf(block).forEach(visit);
    postorder.push(block);
  };
  visit(entry);
  return postorder.reverse();
}

/** Dominance over the forward jumps alone, which one pass in reverse postorder settles. */
function dominance(predecessors: readonly (readonly number[])[]): (a: number, b: number) => boolean {
  const parent = [0];
  const commonAncestor = (a: number, b: number): number => {
    while (a !== b) {
      if (a > b) a = parent[a];
      else b = parent[b];
    }
    return a;
  };
  for (let block = 1; block < predecessors.length; block++) {
    parent.push(predecessors[block].filter((from) => from < block).reduce(commonAncestor));
  }
  return (a, b) => commonAncestor(a, b) === a;
}
