import { UsageError } from "../../kernel/errors.js";
import { lastAtOrBelow } from "../../kernel/search.js";
import { hex, type Program, type ProgramSymbol } from "./program.js";

/** Looks a program's symbols up by name and by address. */
export class SymbolTable {
  /** The symbols that have a size, by address. */
  readonly sized: readonly ProgramSymbol[];
  private readonly byName = new Map<string, ProgramSymbol[]>();

  constructor(program: Program) {
    for (const symbol of program.symbols) {
      const namesakes = this.byName.get(symbol.name);
      if (namesakes === undefined) this.byName.set(symbol.name, [symbol]);
      else namesakes.push(symbol);
    }
    // Of several names for one thing the shortest comes last, where `describe` finds it.
    this.sized = program.symbols
      .filter((symbol) => symbol.size > 0)
      .sort((a, b) => a.address - b.address || b.name.length - a.name.length);
  }

  get names(): string[] {
    return [...this.byName.keys()];
  }

  /** Every symbol of a name; static ones in different files may share it. */
  all(name: string): readonly ProgramSymbol[] {
    return this.byName.get(name) ?? [];
  }

  /** The one symbol of a name, if there is any. */
  find(name: string): ProgramSymbol | undefined {
    const symbols = this.all(name);
    const addresses = new Set(symbols.map((symbol) => hex(symbol.address)));
    if (addresses.size <= 1) return symbols.at(0);
    throw new UsageError(
      `Several symbols are named "${name}". Give the address instead: ${[...addresses].join(" or ")}.`,
    );
  }

  /** An address as `symbol+offset`, if it lies in a symbol. */
  describe(address: number): string | undefined {
    const index = lastAtOrBelow(this.sized, address, (symbol) => symbol.address);
    if (index < 0) return undefined;
    const { name, address: start, size } = this.sized[index];
    return address < start + size ? `${name}+${address - start}` : undefined;
  }
}
