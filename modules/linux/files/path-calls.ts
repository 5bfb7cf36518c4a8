import type { Module } from "../../../kernel/module.js";
import { KeptValue } from "../../../kernel/state/kept-value.js";
import type { Call, Calls } from "../calls.js";
import { Errno, fail } from "../errors.js";
import type { UserMemory } from "../user-memory.js";
import { type Descriptors, OpenFlag } from "./descriptors.js";
import type { FileSystem } from "./file-system.js";
import { stat64, statx } from "./status.js";

/** Stands for the working folder where a descriptor would. */
const HERE = -100 >>> 0;
const REMOVE_FOLDER = 0x200;
const EMPTY_PATH = 0x1000;
const PERMISSION_BITS = 0o7777;
const OWN_PROGRAM = "/proc/self/exe";

/** The calls that name files. The process begins in the root folder. */
export function pathCalls(
  owner: Module,
  memory: UserMemory,
  descriptors: Descriptors,
  files: FileSystem,
  programName: string,
): Calls {
  const settings = owner.simulation.state.keep(new KeptValue({ folder: "/", umask: 0o022 }));

  const resolve = (fd: number, address: number): string => {
    const path = memory.readPath(address);
    if (fd === HERE || path.startsWith("/")) return files.resolve(settings.value.folder, path);
    return files.resolve(files.pathOf(descriptors.get(fd).file.node) ?? fail(Errno.NoEnt), path);
  };
  const nodeAt = (fd: number, address: number, flags = 0): number =>
    flags & EMPTY_PATH && memory.readPath(address) === ""
      ? descriptors.get(fd).file.node
      : files.require(resolve(fd, address));
  const newMode = (mode: number): number => mode & PERMISSION_BITS & ~settings.value.umask;
  const requirePermission = (node: number, wanted: number): void => {
    if ((wanted & ~(files.node(node).mode >> 6)) !== 0) fail(Errno.Access);
  };

  const openat: Call = (fd, address, flags, mode) => {
    const path = resolve(fd, address);
    const access = flags & OpenFlag.AccessMode;
    descriptors.firstFree();
    if (flags & OpenFlag.Create && (flags & OpenFlag.Exclusive || files.find(path) === undefined))
      return descriptors.open(files.create(path, "file", newMode(mode)), flags);
    const node = files.require(path);
    const { kind } = files.node(node);
    if (flags & OpenFlag.Folder) files.requireFolder(path);
    // That includes O_TMPFILE, which the C library then does without.
    if (kind === "folder" && access !== OpenFlag.ReadOnly) fail(Errno.IsDir);
    requirePermission(node, access === OpenFlag.ReadOnly ? 4 : access === OpenFlag.WriteOnly ? 2 : 6);
    if (kind === "file" && flags & OpenFlag.Truncate) files.disk.resize(files.edit(node), 0);
    return descriptors.open(node, flags);
  };
  const unlinkat: Call = (fd, address, flags) => {
    descriptors.discardUnlessOpen(files.remove(resolve(fd, address), (flags & REMOVE_FOLDER) !== 0));
    return 0;
  };
  const renameat: Call = (fromFd, from, toFd, to) => {
    const replaced = files.rename(resolve(fromFd, from), resolve(toFd, to));
    if (replaced !== undefined) descriptors.discardUnlessOpen(replaced);
    return 0;
  };
  const mkdirat: Call = (fd, address, mode) => {
    files.create(resolve(fd, address), "folder", newMode(mode));
    return 0;
  };
  const faccessat: Call = (fd, address, wanted) => {
    requirePermission(nodeAt(fd, address), wanted);
    return 0;
  };
  const readlinkat: Call = (fd, address, buffer, size) => {
    if (memory.readPath(address) !== OWN_PROGRAM) {
      nodeAt(fd, address);
      fail(Errno.Inval);
    }
    const target = Buffer.from(`/${programName}`).subarray(0, size);
    memory.write(buffer, target);
    return target.length;
  };
  const describe = (layout: typeof statx, node: number, address: number): number => {
    memory.writeWords(address, layout(memory, node, files.node(node)));
    return 0;
  };
  const statPath: Call = (path, address) => describe(stat64, nodeAt(HERE, path), address);
  const truncate = (address: number, size: number): number => {
    const node = nodeAt(HERE, address);
    if (size < 0 || files.node(node).kind !== "file") fail(Errno.Inval);
    files.disk.resize(files.edit(node), size);
    return 0;
  };
  const changeMode = (node: number, mode: number): number => {
    files.edit(node).mode = mode & PERMISSION_BITS;
    return 0;
  };

  return {
    ...{ openat, unlinkat, renameat, mkdirat, faccessat, readlinkat },
    open: (path, flags, mode) => openat(HERE, path, flags, mode),
    creat: (path, mode) => openat(HERE, path, OpenFlag.Create | OpenFlag.WriteOnly | OpenFlag.Truncate, mode),
    unlink: (path) => unlinkat(HERE, path, 0),
    rmdir: (path) => unlinkat(HERE, path, REMOVE_FOLDER),
    rename: (from, to) => renameat(HERE, from, HERE, to),
    mkdir: (path, mode) => mkdirat(HERE, path, mode),
    access: (path, wanted) => faccessat(HERE, path, wanted),
    readlink: (path, buffer, size) => readlinkat(HERE, path, buffer, size),
    stat64: statPath,
    lstat64: statPath,
    fstat64: (fd, address) => describe(stat64, descriptors.get(fd).file.node, address),
    fstatat64: (fd, path, address, flags) => describe(stat64, nodeAt(fd, path, flags), address),
    statx: (fd, path, flags, _wanted, address) => describe(statx, nodeAt(fd, path, flags), address),
    truncate: (path, size) => truncate(path, size | 0),
    truncate64: (path, _, first, second) => truncate(path, memory.join(first, second)),
    chmod: (path, mode) => changeMode(nodeAt(HERE, path), mode),
    fchmod: (fd, mode) => changeMode(descriptors.get(fd).file.node, mode),
    chdir(address) {
      const path = resolve(HERE, address);
      files.requireFolder(path);
      settings.edit().folder = path;
      return 0;
    },
    getcwd(address, size) {
      const path = Buffer.from(`${settings.value.folder}\0`, "latin1");
      memory.write(address, path.length > size ? fail(Errno.Range) : path);
      return path.length;
    },
    umask(mask) {
      const { umask } = settings.value;
      settings.edit().umask = mask & 0o777;
      return umask;
    },
  };
}
