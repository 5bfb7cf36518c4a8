import type { ElfFile } from "./elf-file.js";
import type { AddressRange, ProgramSymbol } from "./program.js";

const SECTION_PROGRAM_BITS = 1;
const SECTION_SYMBOLS = 2;
const SECTION_NO_BITS = 8;
const FLAG_WRITABLE = 1;
const FLAG_LOADED = 2;
const FLAG_EXECUTABLE = 4;
const FLAG_THREAD_LOCAL = 0x400;
const SYMBOL_SIZE = 16;
const SYMBOL_KINDS: readonly ProgramSymbol["kind"][] = ["label", "object", "function"];
const LONGEST_NAME = 4096;

export interface Section extends AddressRange {
  readonly type: number;
  readonly flags: number;
  readonly fileOffset: number;
  readonly link: number;
}

export function readSections(elf: ElfFile): Section[] {
  return elf.table("the section table", elf.word(32), elf.half(48), elf.half(46), 40).map((at) => ({
    type: elf.word(at + 4),
    flags: elf.word(at + 8),
    address: elf.word(at + 12),
    fileOffset: elf.word(at + 16),
    size: elf.word(at + 20),
    link: elf.word(at + 24),
  }));
}

/** Splits the loaded sections into instructions and data, leaving out the loader's own tables. */
export function codeAndData(sections: readonly Section[]): { code: AddressRange[]; data: AddressRange[] } {
  const loaded = sections.filter(
    ({ type, flags, size }) =>
      size > 0 &&
      flags & FLAG_LOADED &&
      (type === SECTION_NO_BITS
        ? !(flags & FLAG_THREAD_LOCAL)
        : type === SECTION_PROGRAM_BITS || flags & FLAG_WRITABLE),
  );
  const range = ({ address, size }: Section): AddressRange => ({ address, size });
  return {
    code: loaded.filter(({ flags }) => flags & FLAG_EXECUTABLE).map(range),
    data: loaded.filter(({ flags }) => !(flags & FLAG_EXECUTABLE)).map(range),
  };
}

export function readSymbols(elf: ElfFile, sections: readonly Section[]): ProgramSymbol[] {
  const table = sections.find(({ type }) => type === SECTION_SYMBOLS);
  if (table === undefined) return [];
  const strings = sections.at(table.link);
  if (strings === undefined) throw elf.damaged("its symbol table has no string table");
  elf.require(strings.fileOffset, strings.size, "the string table");
  const names = Buffer.from(elf.bytes.buffer, elf.bytes.byteOffset + strings.fileOffset, strings.size);

  const symbols: ProgramSymbol[] = [];
  const count = Math.floor(table.size / SYMBOL_SIZE);
  for (const at of elf.table("the symbol table", table.fileOffset, count, SYMBOL_SIZE, SYMBOL_SIZE)) {
    const kind = SYMBOL_KINDS.at(elf.bytes[at + 12] & 0xf);
    const isDefined = elf.half(at + 14) !== 0;
    const text = names.subarray(elf.word(at), elf.word(at) + LONGEST_NAME);
    const length = text.indexOf(0);
    if (kind === undefined || !isDefined || length <= 0) continue;
    symbols.push({ name: text.toString("utf8", 0, length), kind, address: elf.word(at + 4), size: elf.word(at + 8) });
  }
  return symbols;
}
