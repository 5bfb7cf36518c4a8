import type { Module } from "../../kernel/module.js";
import { PAGE_SIZE } from "../../kernel/state/arena.js";
import { uint } from "../../kernel/state/types.js";
import { overlap, type Permissions, type Program, without } from "../guest/program.js";
import { pageEnd } from "../memory/paged-memory.js";
import { type Calls, succeed } from "./calls.js";
import { Errno, fail } from "./errors.js";
import type { Descriptors } from "./files/descriptors.js";
import { LOWEST_MAPPING, MAPPINGS_TOP, USER_TOP } from "./layout.js";
import { endOfProgram } from "./loader.js";
import type { Mappings } from "./mappings.js";
import type { UserMemory } from "./user-memory.js";

const enum MapFlag {
  Shared = 1,
  Private = 2,
  Fixed = 0x10,
  Anonymous = 0x800,
  FixedNoReplace = 0x100000,
}
const MAY_MOVE = 1;
const DONT_NEED = 4;
const DATA: Permissions = { readable: true, writable: true, executable: false };

const permissionsOf = (protection: number): Permissions => ({
  readable: (protection & 1) !== 0,
  writable: (protection & 2) !== 0,
  executable: (protection & 4) !== 0,
});

/** The calls that map memory. What is mapped counts against the platform's memory at once, used or not. */
export function memoryCalls(
  owner: Module,
  memory: UserMemory,
  descriptors: Descriptors,
  mappings: Mappings,
  program: Program,
): Calls {
  const { pages } = memory;
  const heapStart = endOfProgram(program);
  const fromProgramFile = program.segments.map(({ address, fileSize }) => ({ address, size: fileSize }));
  const heapEnd = owner.state("heapEnd", uint(32), heapStart, { internal: true });

  /** Returns the size in whole pages. */
  const checkRange = (address: number, length: number, errno: Errno): number => {
    if (address % PAGE_SIZE !== 0) fail(Errno.Inval);
    if (address + length > USER_TOP) fail(errno);
    memory.chargeMapping(length);
    return pageEnd(length);
  };
  const checkMapped = (address: number, length: number, errno = Errno.NoMem): number => {
    const size = checkRange(address, length, errno);
    return pages.is("mapped", address, size) ? size : fail(errno);
  };
  const hasRoom = (address: number, size: number): boolean => {
    if (address < LOWEST_MAPPING || address + size > USER_TOP || size > pages.freeBytes) return false;
    memory.chargeMapping(size);
    return pages.isFree(address, size);
  };
  const findRoom = (size: number): number => {
    const address = pages.findFree(size, pageEnd(heapEnd.value), MAPPINGS_TOP) ?? fail(Errno.NoMem);
    memory.chargeMapping(size);
    return address;
  };

  const unmap = (address: number, size: number): void => {
    pages.unmap(address, size);
    mappings.remove({ address, size });
  };

  const mmap = (
    hint: number,
    length: number,
    protection: number,
    flags: number,
    fd: number,
    offset: number,
  ): number => {
    const permissions = permissionsOf(protection);
    if (length === 0 || offset % PAGE_SIZE !== 0 || (flags & (MapFlag.Shared | MapFlag.Private)) === 0)
      fail(Errno.Inval);
    const size = pageEnd(length);
    if (size > pages.capacity) fail(Errno.NoMem);
    const shared = (flags & MapFlag.Shared) !== 0;
    const writesBack = shared && permissions.writable;
    const contents = flags & MapFlag.Anonymous ? undefined : descriptors.contentsToMap(fd, offset, size, writesBack);
    const isFile = contents !== undefined && descriptors.nodeOf(fd).kind === "file";
    if (shared || isFile) mappings.requireRoom();
    let address = hint;
    if (flags & (MapFlag.Fixed | MapFlag.FixedNoReplace)) {
      checkRange(address, size, Errno.NoMem);
      if (address < LOWEST_MAPPING) fail(Errno.Perm);
      if (flags & MapFlag.FixedNoReplace && !pages.isFree(address, size)) fail(Errno.Exist);
      unmap(address, size);
    } else {
      if (size > pages.freeBytes) fail(Errno.NoMem);
      address = hasRoom(pageEnd(hint), size) ? pageEnd(hint) : findRoom(size);
    }
    if (!pages.map(address, size, permissions)) fail(Errno.NoMem);
    if (contents !== undefined) pages.write(address, contents);
    const file = isFile ? { node: descriptors.get(fd).file.node, origin: address - offset } : undefined;
    if (shared || isFile) mappings.add({ address, size, shared, file });
    memory.chargeCopy(contents?.length ?? 0);
    return address;
  };

  return {
    brk(wanted) {
      const [top, wantedTop] = [pageEnd(heapEnd.value), pageEnd(wanted)];
      if (wanted < heapStart || (wantedTop > top && !hasRoom(top, wantedTop - top))) return heapEnd.value;
      if (wantedTop > top) pages.map(top, wantedTop - top, DATA);
      else unmap(wantedTop, top - wantedTop);
      return (heapEnd.value = wanted);
    },
    mmap,
    mmap2: (hint, length, protection, flags, fd, page) => mmap(hint, length, protection, flags, fd, page * PAGE_SIZE),
    munmap(address, length) {
      unmap(address, checkRange(address, length || fail(Errno.Inval), Errno.Inval));
      return 0;
    },
    mprotect(address, length, protection) {
      const [size, permissions] = [checkMapped(address, length), permissionsOf(protection)];
      if (permissions.writable && mappings.within({ address, size }).some(({ shared, file }) => shared && file))
        fail(Errno.Access);
      pages.map(address, size, permissions);
      return 0;
    },
    mremap(address, oldLength, length, flags) {
      if (oldLength === 0 || length === 0 || flags > MAY_MOVE) fail(Errno.Inval);
      const [oldSize, size] = [checkMapped(address, oldLength, Errno.Fault), pageEnd(length)];
      if (size <= oldSize) {
        unmap(address + size, oldSize - size);
        return address;
      }
      if (mappings.within({ address, size: oldSize }).length > 0) fail(Errno.NoMem);
      const inPlace = hasRoom(address + oldSize, size - oldSize);
      if (size - oldSize > pages.freeBytes || !(inPlace || flags === MAY_MOVE)) fail(Errno.NoMem);
      const target = inPlace ? address : findRoom(size);
      if (!inPlace) pages.move(address, target, oldSize);
      pages.map(target + oldSize, size - oldSize, pages.permissionsAt(target) ?? DATA);
      return target;
    },
    madvise(address, length, advice) {
      const size = checkMapped(address, length);
      if (advice !== DONT_NEED) return 0;
      const range = { address, size };
      const special = mappings.within(range);
      // Private pages of a file would have to be read from it again.
      if (special.some(({ shared }) => !shared) || fromProgramFile.some((part) => overlap(part, range)))
        fail(Errno.Inval);
      for (const part of without([range], special))
        for (let at = 0; at < part.size; at += PAGE_SIZE) pages.clearPage(part.address + at);
      return 0;
    },
    msync: succeed,
    // Stores reach fetches at once.
    cacheflush: succeed,
  };
}
