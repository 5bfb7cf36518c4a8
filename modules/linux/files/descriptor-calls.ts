import { posix } from "node:path";
import { type Call, type Calls, succeed } from "../calls.js";
import { CallFailure, Errno, fail } from "../errors.js";
import type { UserMemory } from "../user-memory.js";
import { type Descriptors, isStream, MOST_DESCRIPTORS, OpenFlag } from "./descriptors.js";
import type { FileSystem } from "./file-system.js";
import { inodeOf, typeOf } from "./status.js";

/** The most that is held on the host at once. */
const CHUNK = 65536;
const MOST_BUFFERS = 1024;
const CHANGEABLE_FLAGS = OpenFlag.Append | OpenFlag.NonBlocking;
const ENTRY_HEADER = 19;

// prettier-ignore
const enum Control {
  Duplicate, GetCloseOnExec, SetCloseOnExec, GetFlags, SetFlags,
  Lock = 6, LockAndWait = 7, Lock64 = 34, LockAndWait64 = 35, DuplicateCloseOnExec = 1030,
}

/** The calls on files that are open. */
export function descriptorCalls(memory: UserMemory, descriptors: Descriptors, files: FileSystem): Calls {
  /** `buffers` holds addresses and sizes in turn. */
  const transfer = (access: "read" | "write", fd: number, buffers: readonly number[], position?: number): number => {
    descriptors.requireAccess(fd, access);
    if (position !== undefined && isStream(descriptors.nodeOf(fd))) fail(Errno.SPipe);
    if (position !== undefined && position < 0) fail(Errno.Inval);
    const pieces: [address: number, size: number][] = [];
    for (let i = 0; i < buffers.length; i += 2) {
      const [address, size] = [buffers[i], buffers[i + 1]];
      memory.chargeMapping(Math.min(size, memory.pages.capacity));
      memory.require(access === "read" ? "writable" : "readable", address, size);
      for (let at = 0; at < size; at += CHUNK) pieces.push([address + at, Math.min(CHUNK, size - at)]);
      // Buffers may overlap, so only this bounds the work. A short count is a proper answer.
      if (pieces.length * CHUNK > memory.pages.capacity + MOST_BUFFERS * CHUNK) break;
    }
    let done = 0;
    try {
      for (const [address, size] of pieces) {
        const at = position === undefined ? undefined : position + done;
        const bytes = access === "read" ? descriptors.read(fd, size, at) : memory.read(address, size);
        if (access === "read") memory.write(address, bytes);
        else descriptors.write(fd, bytes, at);
        done += bytes.length;
        if (bytes.length < size) break;
      }
    } catch (error) {
      if (done === 0 || !(error instanceof CallFailure)) throw error;
    }
    return done;
  };
  const buffersAt = (address: number, count: number): number[] =>
    count > MOST_BUFFERS ? fail(Errno.Inval) : memory.readWords(address, 2 * count);

  const seek = (fd: number, offset: number, whence: number): number => {
    const node = descriptors.nodeOf(fd);
    if (isStream(node)) fail(Errno.SPipe);
    const position = ([0, descriptors.get(fd).file.position, node.size].at(whence) ?? fail(Errno.Inval)) + offset;
    if (position < 0 || !Number.isSafeInteger(position)) fail(Errno.Inval);
    return (descriptors.edit(fd).file.position = position);
  };
  const truncate = (fd: number, size: number): number => {
    const { node, flags } = descriptors.get(fd).file;
    if (size < 0 || files.node(node).kind !== "file" || (flags & OpenFlag.AccessMode) === OpenFlag.ReadOnly)
      fail(Errno.Inval);
    memory.chargeMapping(Math.min(Math.abs(size - files.node(node).size), 2 ** 31));
    files.disk.resize(files.edit(node), size);
    return 0;
  };

  const fcntl: Call = (fd, command: Control, argument) => {
    const { file, closeOnExec } = descriptors.get(fd);
    switch (command) {
      case Control.Duplicate:
      case Control.DuplicateCloseOnExec:
        if (argument >= MOST_DESCRIPTORS) fail(Errno.Inval);
        return descriptors.duplicate(fd, descriptors.firstFree(argument), command !== Control.Duplicate);
      case Control.GetCloseOnExec:
        return Number(closeOnExec);
      case Control.SetCloseOnExec:
        descriptors.edit(fd).closeOnExec = (argument & 1) !== 0;
        return 0;
      case Control.GetFlags:
        return file.flags;
      case Control.SetFlags:
        descriptors.edit(fd).file.flags = (file.flags & ~CHANGEABLE_FLAGS) | (argument & CHANGEABLE_FLAGS);
        return 0;
      // There is no other process to hold a lock.
      case Control.Lock:
      case Control.LockAndWait:
      case Control.Lock64:
      case Control.LockAndWait64:
        return 0;
      default:
        return fail(Errno.Inval);
    }
  };

  const getdents64: Call = (fd, address, size) => {
    if (descriptors.nodeOf(fd).kind !== "folder") fail(Errno.NotDir);
    const folder = files.pathOf(descriptors.get(fd).file.node) ?? fail(Errno.NoEnt);
    const inside = files.list(folder).map((path) => [posix.basename(path), path]);
    // A position is an inode, so that removing entries on the way skips none.
    const entries = [[".", folder], ["..", posix.dirname(folder)], ...inside]
      .map(([name, path], i) => ({
        name,
        node: files.require(path),
        order: i < 2 ? i : inodeOf(files.require(path)) + 1,
      }))
      .filter(({ order }) => order >= descriptors.get(fd).file.position)
      .sort((a, b) => a.order - b.order);
    let done = 0;
    for (const { name, node, order } of entries) {
      const record = Buffer.alloc((ENTRY_HEADER + name.length + 8) & ~7);
      if (done + record.length > size) return done || fail(Errno.Inval);
      record.set(memory.pack([...memory.split(inodeOf(node)), ...memory.split(order + 1)]));
      record.set([...memory.inOrder(record.length & 0xff, record.length >> 8), typeOf(files.node(node))], 16);
      record.write(name, ENTRY_HEADER, "latin1");
      memory.write(address + done, record);
      done += record.length;
      descriptors.edit(fd).file.position = order + 1;
    }
    return done;
  };

  const ifOpen: Call = (fd) => (descriptors.get(fd), 0);
  return {
    read: (fd, address, size) => transfer("read", fd, [address, size]),
    write: (fd, address, size) => transfer("write", fd, [address, size]),
    readv: (fd, address, count) => transfer("read", fd, buffersAt(address, count)),
    writev: (fd, address, count) => transfer("write", fd, buffersAt(address, count)),
    // A 64-bit argument begins at an even place.
    pread64: (fd, address, size, _, first, second) => transfer("read", fd, [address, size], memory.join(first, second)),
    pwrite64: (fd, address, size, _, first, second) =>
      transfer("write", fd, [address, size], memory.join(first, second)),
    lseek: (fd, offset, whence) => seek(fd, offset | 0, whence),
    llseek(fd, high, low, result, whence) {
      memory.writeWords(result, memory.split(seek(fd, memory.join(...memory.inOrder(low, high)), whence)));
      return 0;
    },
    ftruncate: (fd, size) => truncate(fd, size | 0),
    ftruncate64: (fd, _, first, second) => truncate(fd, memory.join(first, second)),
    close(fd) {
      descriptors.close(fd);
      return 0;
    },
    dup: (fd) => descriptors.duplicate(fd, descriptors.firstFree(), false),
    dup2: (fd, copy) => descriptors.duplicate(fd, copy, false),
    dup3: (fd, copy, flags) => (fd === copy ? fail(Errno.Inval) : descriptors.duplicate(fd, copy, flags !== 0)),
    fcntl,
    fcntl64: fcntl,
    getdents64,
    ioctl: (fd) => ifOpen(fd) || fail(Errno.NotTy),
    fsync: ifOpen,
    fdatasync: ifOpen,
    sync: succeed,
  };
}
