import { lastAtOrBelow } from "../../kernel/search.js";
import type { Site } from "./faults.js";
import { type Extent, GUEST_MEMORY, type Target } from "./targets.js";

/** The bits that a campaign may flip, numbered from 0. A bit that several targets share counts once. */
export class FaultSpace {
  readonly bits: number;
  readonly extents: readonly (Extent & { readonly width: number; readonly firstBit: number })[];

  constructor(targets: readonly Target[]) {
    const merged: { space: number; start: number; count: number; width: number; firstBit: number }[] = [];
    for (const { space, start, count, width } of targets.toSorted((a, b) => a.space - b.space || a.start - b.start)) {
      const last = merged.at(-1);
      if (last?.space === space && start <= last.start + last.count) {
        last.count = Math.max(last.count, start + count - last.start);
      } else {
        merged.push({
          space,
          start,
          count,
          width,
          firstBit: last === undefined ? 0 : last.firstBit + last.count * last.width,
        });
      }
    }
    this.extents = merged;
    this.bits = merged.reduce((bits, { count, width }) => bits + count * width, 0);
  }

  bitAt(index: number): { site: Site; bit: number } {
    const { space, start, width, firstBit } =
      this.extents[lastAtOrBelow(this.extents, index, (extent) => extent.firstBit)];
    const element = start + Math.floor((index - firstBit) / width);
    return {
      site: space === GUEST_MEMORY ? { address: element } : { variable: space, element },
      bit: (index - firstBit) % width,
    };
  }
}
