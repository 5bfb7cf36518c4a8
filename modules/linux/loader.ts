import { UsageError } from "../../kernel/errors.js";
import { PAGE_SIZE } from "../../kernel/state/arena.js";
import { hex, type Program, type Segment } from "../guest/program.js";
import { type PagedMemory, pageEnd, pageStart } from "../memory/paged-memory.js";

/** Just under 0x80000000, where no single flip of a program's own addresses leads. */
export const STACK_TOP = 0x7fff0000;
export const STACK_BOTTOM = STACK_TOP - 8 * 2 ** 20;
const LONGEST_ARGUMENTS = 2 ** 20;

const AT_PHDR = 3;
const AT_PHENT = 4;
const AT_PHNUM = 5;
const AT_PAGESZ = 6;
const AT_ENTRY = 9;

/** Lays a program out as Linux would, and returns the first stack pointer. */
export function loadProcess(memory: PagedMemory, program: Program, args: readonly string[]): number {
  const tooLarge = (): UsageError =>
    new UsageError(
      `${program.name} needs more than the ${memory.capacity / 2 ** 20} MiB of memory that the platform has.`,
    );
  const stackAccess = { readable: true, writable: true, executable: program.executableStack };
  if (!memory.map(STACK_BOTTOM, STACK_TOP - STACK_BOTTOM, stackAccess)) throw tooLarge();
  for (const segment of program.segments) {
    if (segment.address + segment.size > STACK_BOTTOM) {
      throw new UsageError(
        `${program.name} has a segment at ${hex(segment.address)}, outside a Linux process's memory, ` +
          `which ends at ${hex(STACK_BOTTOM)}.`,
      );
    }
    if (!memory.map(segment.address, segment.size, segment)) throw tooLarge();
    loadSegment(memory, program.file, segment);
  }
  return buildStack(memory, program, args);
}

/** Linux maps whole pages of the file, so a segment's first and last pages show the bytes around it. */
function loadSegment(memory: PagedMemory, file: Uint8Array, { address, size, fileOffset, fileSize }: Segment): void {
  if (fileSize === 0) return;
  // A file that is not laid out for paging has nothing meaningful around its segments.
  const paged = address % PAGE_SIZE === fileOffset % PAGE_SIZE;
  const start = paged ? pageStart(fileOffset) : fileOffset;
  const end = paged && size === fileSize ? pageEnd(fileOffset + fileSize) : fileOffset + fileSize;
  memory.write(address - (fileOffset - start), file.subarray(start, end));
  if (size > fileSize)
    memory.write(address + fileSize, new Uint8Array(pageEnd(address + fileSize) - address - fileSize));
}

function buildStack(memory: PagedMemory, program: Program, args: readonly string[]): number {
  const strings = args.map((arg) => Buffer.from(`${arg}\0`));
  const text = Buffer.concat(strings);
  if (text.length + 4 * strings.length > LONGEST_ARGUMENTS)
    throw new UsageError("The program's arguments are longer than 1 MiB.");
  const textAddress = STACK_TOP - text.length;
  memory.write(textAddress, text);

  let next = textAddress;
  const pointers = strings.map(({ length }) => (next += length) - length);
  const { headers, entry } = program;
  const auxiliary = [
    AT_PHDR,
    headers.address,
    AT_PHENT,
    headers.entrySize,
    AT_PHNUM,
    headers.count,
    AT_PAGESZ,
    PAGE_SIZE,
    AT_ENTRY,
    entry,
    0,
    0,
  ];
  const emptyEnvironment = [0];
  const words = [args.length, ...pointers, 0, ...emptyEnvironment, ...auxiliary];
  const table = new DataView(new ArrayBuffer(4 * words.length));
  words.forEach((word, i) => table.setUint32(4 * i, word, !program.bigEndian));
  const stackPointer = (textAddress - table.byteLength) & ~15;
  memory.write(stackPointer, new Uint8Array(table.buffer));
  return stackPointer;
}
