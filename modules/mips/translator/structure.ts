import { type Block, successorsOf } from "./blocks.js";

export interface Loop {
  /** The address of its first block, the only way in. */
  readonly start: number;
  readonly items: readonly Item[];
  readonly blocks: readonly Block[];
}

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
  const loopAt = (header: number): Set<number> => {
    const members = new Set(predecessors[header].filter((from) => from >= header && dominates(header, from)));
    for (const member of members) {
      if (member === header) continue;
      for (const from of predecessors[member]) if (from < member || dominates(member, from)) members.add(from);
    }
    return members;
  };

  const arrange = (members: readonly number[], enclosingHeader?: number): Item[] => {
    const items: Item[] = [];
    const placed = new Set<number>();
    for (const member of members) {
      if (placed.has(member)) continue;
      const loop = member === enclosingHeader ? new Set() : loopAt(member);
      const inside = members.filter((other) => loop.has(other));
      for (const other of inside) placed.add(other);
      if (inside.length === 0) items.push(order[member]);
      else
        items.push({ start: order[member].start, items: arrange(inside, member), blocks: inside.map((i) => order[i]) });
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
