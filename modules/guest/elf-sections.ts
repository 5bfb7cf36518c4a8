import type { ElfFile } from "./elf-file.js";
import { type AddressRange, type DebugSection, type ProgramSymbol, without } from "./program.js";

const SECTION_PROGRAM_BITS = 1;
const SECTION_SYMBOLS = 2;
const SECTION_NO_BITS = 8;
const FLAG_WRITABLE = 1;
const FLAG_LOADED = 2;
const FLAG_EXECUTABLE = 4;
const FLAG_THREAD_LOCAL = 0x400;
const FLAG_COMPRESSED = 0x800;
const SYMBOL_SIZE = 16;
const SYMBOL_KINDS: readonly ProgramSymbol["kind"][] = ["label", "object", "function"];
const LONGEST_NAME = 4096;
const UTF8 = new TextDecoder();

export interface Section extends AddressRange {
  /** Where its name lies among the sections' names. */
  readonly nameOffset: number;
  readonly type: number;
  readonly flags: number;
  readonly fileOffset: number;
  readonly link: number;
}

export function readSections(elf: ElfFile): Section[] {
  return elf.table("the section table", elf.word(32), elf.half(48), elf.half(46), 40).map((at) => ({
    nameOffset: elf.word(at),
    type: elf.word(at + 4),
    flags: elf.word(at + 8),
    address: elf.word(at + 12),
    fileOffset: elf.word(at + 16),
    size: elf.word(at + 20),
    link: elf.word(at + 24),
  }));
}

/**
 * Splits the loaded sections into instructions and data, leaving out the loader's own tables. Firmware often has both in
 * one section, where only symbols tell them apart.
 */
export function codeAndData(
  sections: readonly Section[],
  symbols: readonly ProgramSymbol[],
): { code: AddressRange[]; data: AddressRange[] } {
  const loaded = sections.filter(
    ({ type, flags, size }) =>
      size > 0 &&
      flags & FLAG_LOADED &&
      (type === SECTION_NO_BITS
        ? !(flags & FLAG_THREAD_LOCAL)
        : type === SECTION_PROGRAM_BITS || flags & FLAG_WRITABLE),
  );
  const range = ({ address, size }: Section): AddressRange => ({ address, size });
  const executable = loaded.filter(({ flags }) => flags & FLAG_EXECUTABLE).map(range);
  const rest = without(
    executable,
    symbols.filter(({ kind }) => kind === "object"),
  );
  const code = rest.map(({ address, size }) => ({ address: address + (-address & 3), size: size - (-address & 3) }));
  return {
    code: code.filter(({ size }) => size > 0),
    data: [...loaded.filter(({ flags }) => !(flags & FLAG_EXECUTABLE)).map(range), ...without(executable, rest)],
  };
}

/** They only serve messages, so whatever is wrong with them is no reason to refuse a program. */
export function readDebugSections(elf: ElfFile, sections: readonly Section[]): DebugSection[] {
  const names = sections.at(elf.half(50));
  if (names === undefined) return [];
  return sections.flatMap(({ nameOffset, fileOffset, size, flags }) => {
    const name = nameAt(elf.bytes.subarray(names.fileOffset, names.fileOffset + names.size), nameOffset);
    return name?.startsWith(".debug_") ? [{ name, fileOffset, size, compressed: (flags & FLAG_COMPRESSED) !== 0 }] : [];
  });
}

function nameAt(names: Uint8Array, offset: number): string | undefined {
  const text = names.subarray(offset, offset + LONGEST_NAME);
  const length = text.indexOf(0);
  return length > 0 ? UTF8.decode(text.subarray(0, length)) : undefined;
}

export function readSymbols(elf: ElfFile, sections: readonly Section[]): ProgramSymbol[] {
  const table = sections.find(({ type }) => type === SECTION_SYMBOLS);
  if (table === undefined) return [];
  const strings = sections.at(table.link);
  if (strings === undefined) throw elf.damaged("its symbol table has no string table");
  elf.require(strings.fileOffset, strings.size, "the string table");
  // A plain array, since thousands of slices of a Buffer are slow to make.
  const names = new Uint8Array(elf.bytes.subarray(strings.fileOffset, strings.fileOffset + strings.size));

  const symbols: ProgramSymbol[] = [];
  const count = Math.floor(table.size / SYMBOL_SIZE);
  for (const at of elf.table("the symbol table", table.fileOffset, count, SYMBOL_SIZE, SYMBOL_SIZE)) {
    const kind = SYMBOL_KINDS.at(elf.bytes[at + 12] & 0xf);
    const isDefined = elf.half(at + 14) !== 0;
    const name = kind !== undefined && isDefined ? nameAt(names, elf.word(at)) : undefined;
    if (kind !== undefined && name !== undefined)
      symbols.push({ name, kind, address: elf.word(at + 4), size: elf.word(at + 8) });
  }
  return symbols;
}
