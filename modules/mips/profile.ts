const SITES = 1 << 16;

/**
 * The least and the greatest address that each instruction has loaded from or jumped to in the interpreter. It only
 * guides translation's guesses, so instructions may share an entry, and the lowest bit is left out to keep values small.
 */
export class Profile {
  /** The least is kept complemented, so that zero means "none yet" for both. */
  private readonly bounds = new Int32Array(2 * SITES);

  note(site: number, address: number): void {
    const { bounds } = this;
    const entry = entryOf(site);
    if (address >>> 1 > bounds[entry]) bounds[entry] = address >>> 1;
    if (~address >>> 1 > bounds[entry + 1]) bounds[entry + 1] = ~address >>> 1;
  }

  /** With none seen, `low` is above `high`. */
  rangeAt(site: number): { low: number; high: number } {
    const entry = entryOf(site);
    return { low: 2 * (0x7fffffff - this.bounds[entry + 1]), high: 2 * this.bounds[entry] };
  }
}

const entryOf = (site: number): number => ((site >>> 2) & (SITES - 1)) << 1;
