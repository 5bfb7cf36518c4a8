import { posix } from "node:path";
import { UsageError } from "../../../kernel/errors.js";
import type { Module } from "../../../kernel/module.js";
import { sameBytes } from "../../../kernel/state/arena.js";
import { KeptValue } from "../../../kernel/state/kept-value.js";
import { FILE_LIST_STREAM, FILE_STREAM, type Guest } from "../../guest/guest.js";
import { Errno, fail } from "../errors.js";
import { type Contents, Disk, unchangedContents } from "./disk.js";

/** They lie in /dev, and are the first nodes. */
const DEVICES = ["stdin", "stdout", "stderr", "null", "zero", "random", "urandom"] as const;
const MOST_NEW_NODES = 4096;
const LONGEST_NAME = 255;
const LONGEST_PATH = 4095;

export type NodeKind = "file" | "folder" | (typeof DEVICES)[number];

export interface Node extends Contents {
  readonly kind: NodeKind;
  mode: number;
  /** Whether the process has written to it or moved it. */
  touched: boolean;
}

interface Tree {
  /** Node numbers by absolute path. A character of a path stands for a byte. */
  readonly paths: Map<string, number>;
  readonly nodes: Map<number, Node>;
}

const toGuest = (path: string): string => posix.resolve("/", Buffer.from(path).toString("latin1"));
const toUser = (path: string): string => Buffer.from(path.slice(1), "latin1").toString();

/** All the files that a process can see: copies of those that the user lists, its own, and a few devices. */
export class FileSystem {
  readonly disk: Disk;
  private readonly tree: KeptValue<Tree>;
  /** The user's files, by path. */
  private readonly originals = new Map<string, Uint8Array>();
  private mostNodes = Infinity;

  constructor(
    owner: Module,
    private readonly guest: Guest,
  ) {
    this.disk = new Disk(owner, guest.files);
    this.tree = owner.simulation.state.keep(new KeptValue<Tree>({ paths: new Map(), nodes: new Map() }));
    for (const device of DEVICES) this.create(`/dev/${device}`, device, 0o666);
    for (const folder of ["/", "/dev", "/tmp"]) this.create(folder, "folder", 0o777);
    guest.files.forEach(({ path, bytes }, index) => this.addOriginal(path, bytes, index));
    this.mostNodes = this.tree.value.nodes.size + MOST_NEW_NODES;
  }

  node(number: number): Readonly<Node> {
    return this.tree.value.nodes.get(number) ?? fail(Errno.NoEnt);
  }

  edit(number: number): Node {
    const node = this.tree.edit().nodes.get(number) ?? fail(Errno.NoEnt);
    node.touched = true;
    return node;
  }

  /** The absolute path that `path` leads to from a folder. All but its last part must exist. */
  resolve(folder: string, path: string): string {
    if (path === "") fail(Errno.NoEnt);
    let at = path.startsWith("/") ? "/" : folder;
    for (const name of path.split("/").filter((name) => name !== "")) {
      this.requireFolder(at);
      at = posix.join(at, name);
      if (name.length > LONGEST_NAME || at.length > LONGEST_PATH) fail(Errno.NameTooLong);
    }
    if (path.endsWith("/") && this.find(at) !== undefined) this.requireFolder(at);
    return at;
  }

  find(path: string): number | undefined {
    return this.tree.value.paths.get(path);
  }

  require(path: string): number {
    return this.find(path) ?? fail(Errno.NoEnt);
  }

  requireFolder(path: string): void {
    if (this.node(this.require(path)).kind !== "folder") fail(Errno.NotDir);
  }

  /** Undefined for a node that has been removed, but is still open. */
  pathOf(number: number): string | undefined {
    for (const [path, other] of this.tree.value.paths) if (other === number) return path;
    return undefined;
  }

  /** The paths of what lies directly in a folder, in order. */
  list(folder: string): string[] {
    return [...this.tree.value.paths.keys()].filter((path) => path !== "/" && posix.dirname(path) === folder).sort();
  }

  create(path: string, kind: NodeKind, mode: number): number {
    const { paths, nodes } = this.tree.edit();
    if (paths.has(path)) fail(Errno.Exist);
    if (nodes.size >= this.mostNodes) fail(Errno.NoSpc);
    let number = nodes.size;
    while (nodes.has(number)) number++;
    nodes.set(number, { kind, mode, touched: true, size: 0, blocks: [] });
    paths.set(path, number);
    return number;
  }

  /** Takes a name away, and returns its node, which stays until it is discarded. */
  remove(path: string, asFolder: boolean): number {
    const number = this.require(path);
    const { kind } = this.node(number);
    if (asFolder !== (kind === "folder")) fail(asFolder ? Errno.NotDir : Errno.IsDir);
    if (number < DEVICES.length || path === "/") fail(Errno.Access);
    if (asFolder && this.list(path).length > 0) fail(Errno.NotEmpty);
    this.tree.edit().paths.delete(path);
    return number;
  }

  /** Frees a node that is not open, if it has no name either. Returns whether it did. */
  discard(number: number): boolean {
    if (this.pathOf(number) !== undefined) return false;
    this.disk.resize(this.edit(number), 0);
    return this.tree.edit().nodes.delete(number);
  }

  /** Returns the node that had the new name, if any did. */
  rename(from: string, to: string): number | undefined {
    const { kind } = this.node(this.require(from));
    if (from === to) return undefined;
    if (from === "/" || from === "/dev" || this.require(from) < DEVICES.length) fail(Errno.Access);
    if (to.startsWith(`${from}/`)) fail(Errno.Inval);
    const moved = [...this.tree.value.paths].filter(([path]) => path === from || path.startsWith(`${from}/`));
    if (moved.some(([path]) => path.length - from.length + to.length > LONGEST_PATH)) fail(Errno.NameTooLong);
    const replaced = this.find(to) === undefined ? undefined : this.remove(to, kind === "folder");
    const { paths } = this.tree.edit();
    for (const [path, number] of moved) {
      paths.delete(path);
      paths.set(to + path.slice(from.length), number);
      this.edit(number);
    }
    return replaced;
  }

  /** Emits, as output, each file that the process leaves different from the user's. */
  emitChanges(): void {
    const { guest } = this;
    const list = (path: string, size: number | null): void =>
      guest.write(FILE_LIST_STREAM, Buffer.from(`${JSON.stringify({ path: toUser(path), size })}\n`));
    for (const path of [...new Set([...this.tree.value.paths.keys(), ...this.originals.keys()])].sort()) {
      const [number, original] = [this.find(path), this.originals.get(path)];
      const node = number === undefined ? undefined : this.node(number);
      if (node?.kind !== "file") {
        if (original !== undefined) list(path, null);
      } else if (node.touched) {
        const bytes = this.disk.read(node, 0, node.size);
        if (original !== undefined && sameBytes(bytes, original)) continue;
        list(path, bytes.length);
        guest.write(FILE_STREAM + toUser(path), bytes);
      }
    }
  }

  private addOriginal(name: string, bytes: Uint8Array | undefined, index: number): void {
    const path = toGuest(name);
    const clash = (): UsageError =>
      new UsageError(`The guest cannot have ${name}: something else is at /${toUser(path)}.`);
    for (let folder = bytes ? posix.dirname(path) : path; folder !== "/"; folder = posix.dirname(folder)) {
      if (this.node(this.find(folder) ?? this.create(folder, "folder", 0o755)).kind !== "folder") throw clash();
    }
    const earlier = this.originals.get(path);
    if (bytes === undefined || (earlier !== undefined && sameBytes(earlier, bytes))) return;
    if (this.find(path) !== undefined) throw clash();
    Object.assign(this.edit(this.create(path, "file", 0o644)), unchangedContents(index, bytes.length), {
      touched: false,
    });
    this.originals.set(path, bytes);
  }
}
