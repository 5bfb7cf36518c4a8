import { ElfFile } from "./elf-file.js";
import { codeAndData, readDebugSections, readSections, readSymbols } from "./elf-sections.js";
import { checkTarget, needsWideFloat } from "./elf-target.js";
import { hex, type Program, type Segment } from "./program.js";

const TYPE_OBJECT = 1;
const TYPE_EXECUTABLE = 2;
const TYPE_SHARED = 3;
const SEGMENT_LOAD = 1;
const SEGMENT_INTERPRETER = 3;
const SEGMENT_STACK = 0x6474e551;
const SEGMENT_ABI_FLAGS = 0x70000003;
const PROGRAM_HEADER_SIZE = 32;

/** Reads a statically linked 32-bit MIPS executable. Anything else is refused with the reason. */
export function parseElf(file: Uint8Array, name: string): Program {
  const elf = new ElfFile(file, name);
  checkTarget(elf);
  const headersOffset = elf.word(28);
  const headers = elf.table("the program header table", headersOffset, elf.half(44), elf.half(42), PROGRAM_HEADER_SIZE);
  const ofType = (type: number): number[] => headers.filter((at) => elf.word(at) === type);
  checkLinkage(elf, ofType(SEGMENT_INTERPRETER).length > 0);

  const segments = ofType(SEGMENT_LOAD)
    .map((at) => readSegment(elf, at))
    .filter(({ size }) => size > 0);
  if (segments.length === 0) throw elf.damaged("it has nothing to load");
  const sections = readSections(elf);
  const symbols = readSymbols(elf, sections);
  const bySegment = { code: segments.filter((s) => s.executable), data: segments.filter((s) => s.writable) };
  return {
    name,
    file,
    bigEndian: elf.bigEndian,
    wideFloat: needsWideFloat(
      elf,
      ofType(SEGMENT_ABI_FLAGS)
        .map((at) => elf.word(at + 4))
        .at(0),
    ),
    entry: elf.word(24),
    segments,
    ...(sections.length > 0 ? codeAndData(sections, symbols) : bySegment),
    symbols,
    debugSections: readDebugSections(elf, sections),
    executableStack: ofType(SEGMENT_STACK).every((at) => (elf.word(at + 24) & 1) !== 0),
    headers: {
      address: segments[0].address - segments[0].fileOffset + headersOffset,
      entrySize: PROGRAM_HEADER_SIZE,
      count: headers.length,
    },
  };
}

function checkLinkage(elf: ElfFile, needsInterpreter: boolean): void {
  const type = elf.half(16);
  if (needsInterpreter) throw elf.refuse("is dynamically linked. Link it with -static.");
  if (type === TYPE_OBJECT) throw elf.refuse("is an object file that has not been linked. Link it with -static.");
  if (type === TYPE_SHARED) {
    throw elf.refuse("is a shared library or a position-independent executable. Link it with -static -no-pie.");
  }
  if (type !== TYPE_EXECUTABLE) throw elf.refuse(`is not an executable: its ELF type is ${type}.`);
}

function readSegment(elf: ElfFile, at: number): Segment {
  const [fileOffset, address, loadAddress, fileSize, size, flags] = [4, 8, 12, 16, 20, 24].map((field) =>
    elf.word(at + field),
  );
  const what = `the segment at ${hex(address)}`;
  if (fileSize > size) throw elf.damaged(`${what} is larger in the file than in memory`);
  if (address + size > 2 ** 32) throw elf.damaged(`${what} runs past the end of the address space`);
  if (fileSize > 0) elf.require(fileOffset, fileSize, what);
  return {
    address,
    loadAddress,
    size,
    fileOffset,
    fileSize,
    readable: (flags & 4) !== 0,
    writable: (flags & 2) !== 0,
    executable: (flags & 1) !== 0,
  };
}
