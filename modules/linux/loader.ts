import { basename } from "node:path";
import { UsageError } from "../../kernel/errors.js";
import { PAGE_SIZE } from "../../kernel/state/arena.js";
import type { Guest } from "../guest/guest.js";
import { hex, type Program, type Segment } from "../guest/program.js";
import { type PagedMemory, pageEnd, pageStart } from "../memory/paged-memory.js";
import { USER_ID } from "./calls.js";
import { CLOCK_TICKS } from "./clocks.js";
import { STACK_BOTTOM, STACK_SIZE, STACK_TOP } from "./layout.js";
import type { Randomness } from "./random.js";
import type { UserMemory } from "./user-memory.js";

const LONGEST_ARGUMENTS = 2 ** 20;
const RANDOM_BYTES = 16;

/** The keys of the auxiliary vector. */
// prettier-ignore
const enum At {
  Null = 0, Headers = 3, HeaderSize = 4, HeaderCount = 5, PageSize = 6, Entry = 9, User = 11, EffectiveUser = 12,
  Group = 13, EffectiveGroup = 14, ClockTicks = 17, Secure = 23, Random = 25, FileName = 31,
}

/** Where the heap begins. */
export const endOfProgram = ({ segments }: Program): number =>
  pageEnd(segments.reduce((end, { address, size }) => Math.max(end, address + size), 0));

/** Lays a program out as Linux would, and returns the first stack pointer. */
export function loadProcess(memory: UserMemory, guest: Guest, randomness: Randomness): number {
  const { program } = guest;
  const { pages } = memory;
  const tooLarge = (): UsageError =>
    new UsageError(
      `${program.name} and its ${STACK_SIZE / 2 ** 20} MiB of stack need more than the ${pages.capacity / 2 ** 20} MiB ` +
        "of memory that the platform has. Raise --memory.",
    );
  const stackAccess = { readable: true, writable: true, executable: program.executableStack };
  if (!pages.map(STACK_BOTTOM, STACK_SIZE, stackAccess)) throw tooLarge();
  for (const segment of program.segments) {
    if (segment.address + segment.size > STACK_BOTTOM) {
      throw new UsageError(
        `${program.name} has a segment at ${hex(segment.address)}, outside a Linux process's memory, ` +
          `which ends at ${hex(STACK_BOTTOM)}. For a bare-metal image, give --platform bare.`,
      );
    }
    if (!pages.map(segment.address, segment.size, segment)) throw tooLarge();
    loadSegment(pages, program.file, segment);
  }
  return buildStack(memory, guest, randomness);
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

function buildStack(memory: UserMemory, { program, args, environment }: Guest, randomness: Randomness): number {
  const strings = [basename(program.name), ...args, ...environment].map((text) => Buffer.from(`${text}\0`));
  const text = Buffer.concat(strings);
  if (text.length + 4 * strings.length > LONGEST_ARGUMENTS)
    throw new UsageError("The program's arguments and environment are longer than 1 MiB.");
  const textAddress = STACK_TOP - text.length;
  const randomAddress = (textAddress - RANDOM_BYTES) & ~15;
  memory.pages.write(textAddress, text);
  memory.pages.write(randomAddress, randomness.take(RANDOM_BYTES));

  let next = textAddress;
  const pointers = strings.map(({ length }) => (next += length) - length);
  const { headers, entry } = program;
  const auxiliary = [
    [At.Headers, headers.address, At.HeaderSize, headers.entrySize, At.HeaderCount, headers.count],
    [At.PageSize, PAGE_SIZE, At.Entry, entry, At.ClockTicks, CLOCK_TICKS],
    [At.User, USER_ID, At.EffectiveUser, USER_ID, At.Group, USER_ID, At.EffectiveGroup, USER_ID],
    [At.Secure, 0, At.Random, randomAddress, At.FileName, textAddress, At.Null, 0],
  ];
  const count = 1 + args.length;
  const table = memory.pack([count, ...pointers.slice(0, count), 0, ...pointers.slice(count), 0, ...auxiliary.flat()]);
  const stackPointer = (randomAddress - table.length) & ~15;
  memory.pages.write(stackPointer, table);
  return stackPointer;
}
