import type { Module } from "../../../kernel/module.js";
import type { GuestFile } from "../../guest/guest.js";
import { forEachPiece, FramePool } from "../../memory/frame-pool.js";
import { Errno, fail } from "../errors.js";

const DISK_SIZE = 256 * 2 ** 20;
const BLOCK_SIZE = 65536;
/** Stands for a block that still has the bytes of the user's file. */
const UNCHANGED = -1;
const NOTHING = new Uint8Array(0);

/** A file's bytes. Those of its last block that lie past its size are zero. */
export interface Contents {
  size: number;
  /** The position of each on the disk. */
  blocks: number[];
  /** Which of the user's files it began as, if any. */
  original?: number;
}

const blocksFor = (size: number): number => Math.ceil(size / BLOCK_SIZE);

export function unchangedContents(original: number, size: number): Contents {
  return { size, blocks: new Array<number>(blocksFor(size)).fill(UNCHANGED), original };
}

/** Holds what a process writes to files. The user's own bytes are only ever read. */
export class Disk {
  private readonly pool: FramePool;

  constructor(
    owner: Module,
    private readonly originals: readonly GuestFile[],
  ) {
    this.pool = new FramePool(owner, "disk", DISK_SIZE / BLOCK_SIZE, BLOCK_SIZE);
  }

  read(contents: Readonly<Contents>, position: number, most: number): Uint8Array {
    const bytes = new Uint8Array(Math.max(Math.min(most, contents.size - position), 0));
    forEachPiece(position, bytes, BLOCK_SIZE, (index, within, piece) => {
      const block = contents.blocks[index];
      if (block === UNCHANGED) piece.set(this.originalBlock(contents, index).subarray(within, within + piece.length));
      else this.pool.bytes.read(block + within, piece);
    });
    return bytes;
  }

  write(contents: Contents, position: number, bytes: Uint8Array): void {
    const end = position + bytes.length;
    const touched = contents.blocks.slice(Math.floor(position / BLOCK_SIZE), blocksFor(end));
    this.grow(contents, end, touched.filter((block) => block === UNCHANGED).length);
    forEachPiece(position, bytes, BLOCK_SIZE, (index, within, piece) =>
      this.pool.bytes.write(this.ownBlock(contents, index) + within, piece),
    );
  }

  resize(contents: Contents, size: number): void {
    if (size >= contents.size) {
      this.grow(contents, size, 0);
      return;
    }
    const rest = Math.min(blocksFor(size) * BLOCK_SIZE, contents.size) - size;
    if (rest > 0) this.write(contents, size, new Uint8Array(rest));
    for (const block of contents.blocks.splice(blocksFor(size))) if (block !== UNCHANGED) this.pool.giveBack(block);
    contents.size = size;
  }

  /** It changes nothing unless `spare` further blocks are free too. */
  private grow(contents: Contents, size: number, spare: number): void {
    if (size > 2 ** 31) fail(Errno.FBig);
    if (Math.max(blocksFor(size) - contents.blocks.length, 0) + spare > this.pool.free) fail(Errno.NoSpc);
    while (contents.blocks.length < blocksFor(size)) contents.blocks.push(this.pool.take());
    contents.size = Math.max(contents.size, size);
  }

  private ownBlock(contents: Contents, index: number): number {
    if (contents.blocks[index] === UNCHANGED) {
      contents.blocks[index] = this.pool.take();
      this.pool.bytes.write(contents.blocks[index], this.originalBlock(contents, index));
    }
    return contents.blocks[index];
  }

  private originalBlock({ original }: Readonly<Contents>, index: number): Uint8Array {
    const bytes = original === undefined ? undefined : this.originals[original].bytes;
    return (bytes ?? NOTHING).subarray(index * BLOCK_SIZE, (index + 1) * BLOCK_SIZE);
  }
}
