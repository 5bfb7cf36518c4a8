import type { Module } from "../../../kernel/module.js";
import { KeptValue } from "../../../kernel/state/kept-value.js";
import type { Counter } from "../../../kernel/state/register.js";
import type { Guest } from "../../guest/guest.js";
import { Errno, fail } from "../errors.js";
import type { Mappings } from "../mappings.js";
import type { Randomness } from "../random.js";
import type { FileSystem, Node } from "./file-system.js";

export const MOST_DESCRIPTORS = 1024;

export const enum OpenFlag {
  ReadOnly = 0,
  WriteOnly = 1,
  ReadWrite = 2,
  AccessMode = 3,
  Append = 8,
  NonBlocking = 0x80,
  Create = 0x100,
  Truncate = 0x200,
  Exclusive = 0x400,
  Folder = 0x10000,
  CloseOnExec = 0x80000,
}

/** Duplicated descriptors share one. */
export interface OpenFile {
  readonly node: number;
  flags: number;
  /** In a folder it counts entries. */
  position: number;
}

interface Descriptor {
  readonly file: OpenFile;
  closeOnExec: boolean;
}

export const isStream = ({ kind }: Readonly<Node>): boolean =>
  kind === "stdin" || kind === "stdout" || kind === "stderr";

/** A process's open files. The standard streams are always pipes, so a run is the same wherever its output goes. */
export class Descriptors {
  private readonly table: KeptValue<(Descriptor | undefined)[]>;
  private readonly inputPosition: Counter;

  constructor(
    owner: Module,
    private readonly guest: Guest,
    private readonly files: FileSystem,
    private readonly randomness: Randomness,
    private readonly mappings: Mappings,
  ) {
    this.table = owner.simulation.state.keep(new KeptValue([]));
    this.inputPosition = owner.counter("inputPosition");
    this.open(files.require("/dev/stdin"), OpenFlag.ReadOnly);
    this.open(files.require("/dev/stdout"), OpenFlag.WriteOnly);
    this.open(files.require("/dev/stderr"), OpenFlag.WriteOnly);
  }

  get(fd: number): Readonly<Descriptor> {
    return this.table.value[fd] ?? fail(Errno.BadF);
  }

  edit(fd: number): Descriptor {
    return this.table.edit()[fd] ?? fail(Errno.BadF);
  }

  nodeOf(fd: number): Readonly<Node> {
    return this.files.node(this.get(fd).file.node);
  }

  /** The lowest free descriptor, from `least` up. */
  firstFree(least = 0): number {
    let fd = least;
    while (this.table.value[fd] !== undefined) fd++;
    return fd < MOST_DESCRIPTORS ? fd : fail(Errno.MFile);
  }

  open(node: number, flags: number): number {
    const fd = this.firstFree();
    const file = { node, flags: flags & (OpenFlag.AccessMode | OpenFlag.Append | OpenFlag.NonBlocking), position: 0 };
    this.table.edit()[fd] = { file, closeOnExec: (flags & OpenFlag.CloseOnExec) !== 0 };
    return fd;
  }

  duplicate(fd: number, copy: number, closeOnExec: boolean): number {
    const { file } = this.edit(fd);
    if (copy >= MOST_DESCRIPTORS) fail(Errno.BadF);
    if (copy === fd) return fd;
    if (this.table.value[copy] !== undefined) this.close(copy);
    this.table.edit()[copy] = { file, closeOnExec };
    return copy;
  }

  close(fd: number): void {
    const { node } = this.get(fd).file;
    this.table.edit()[fd] = undefined;
    this.discardUnlessOpen(node);
  }

  discardUnlessOpen(node: number): void {
    if (this.table.value.some((descriptor) => descriptor?.file.node === node)) return;
    if (this.files.discard(node)) this.mappings.fileDiscarded(node);
  }

  requireAccess(fd: number, access: "read" | "write"): void {
    const forbidden = access === "read" ? OpenFlag.WriteOnly : OpenFlag.ReadOnly;
    if ((this.get(fd).file.flags & OpenFlag.AccessMode) === forbidden) fail(Errno.BadF);
  }

  /** From the file's position, which it moves on, unless another is given. */
  read(fd: number, most: number, position?: number): Uint8Array {
    const node = this.nodeOf(fd);
    if (node.kind === "folder") fail(Errno.IsDir);
    if (node.kind === "zero") return new Uint8Array(most);
    if (node.kind === "random" || node.kind === "urandom") return this.randomness.take(most);
    if (node.kind === "stdin") {
      const input = this.guest.read(this.inputPosition.value, most);
      this.inputPosition.value += input.length;
      return input;
    }
    const bytes = this.files.disk.read(node, position ?? this.get(fd).file.position, most);
    if (position === undefined) this.edit(fd).file.position += bytes.length;
    return bytes;
  }

  write(fd: number, bytes: Uint8Array, position?: number): void {
    const { file } = this.get(fd);
    const { kind, size } = this.files.node(file.node);
    if (kind === "stdout" || kind === "stderr") this.guest.write(kind, bytes);
    if (kind !== "file") return;
    const start = file.flags & OpenFlag.Append ? size : (position ?? file.position);
    this.files.disk.write(this.files.edit(file.node), start, bytes);
    this.mappings.fileWritten(file.node, start, bytes);
    if (position === undefined) this.edit(fd).file.position = start + bytes.length;
  }

  /** A mapping is a copy, so one whose changes should reach the file is refused. */
  contentsToMap(fd: number, offset: number, size: number, writesBack: boolean): Uint8Array {
    const node = this.nodeOf(fd);
    if ((this.get(fd).file.flags & OpenFlag.AccessMode) === OpenFlag.WriteOnly) fail(Errno.Access);
    if (node.kind !== "zero" && (node.kind !== "file" || writesBack)) fail(Errno.NoDev);
    return this.files.disk.read(node, offset, size);
  }
}
