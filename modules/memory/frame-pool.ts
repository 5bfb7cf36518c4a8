import type { Module } from "../../kernel/module.js";
import { PAGE_SIZE } from "../../kernel/state/arena.js";
import type { StateMemory } from "../../kernel/state/memory.js";
import type { Register } from "../../kernel/state/register.js";
import { uint } from "../../kernel/state/types.js";

/** A memory handed out in frames of one size, which are known by their positions in it. A free frame is all zeros. */
export class FramePool {
  readonly bytes: StateMemory;
  /** A stack of the frames that were given back. */
  private readonly returned: StateMemory;
  private readonly returnedCount: Register;
  private readonly everUsed: Register;

  /** `frameSize` is a multiple of the page size. */
  constructor(
    owner: Module,
    name: string,
    private readonly count: number,
    private readonly frameSize: number,
  ) {
    const options = { internal: true };
    this.bytes = owner.stateMemory(name, count * frameSize, options);
    this.returned = owner.stateMemory(`${name}Returned`, 4 * count, options);
    this.returnedCount = owner.state(`${name}ReturnedCount`, uint(32), 0, options);
    this.everUsed = owner.state(`${name}EverUsed`, uint(32), 0, options);
  }

  get free(): number {
    return this.count - this.everUsed.value + this.returnedCount.value;
  }

  /** There must be one free. */
  take(): number {
    if (this.returnedCount.value === 0) return this.frameSize * this.everUsed.value++;
    const top = 4 * --this.returnedCount.value;
    const position = this.returned.readWord(top);
    this.returned.writeWord(top, 0);
    return position;
  }

  giveBack(position: number): void {
    for (let at = 0; at < this.frameSize; at += PAGE_SIZE) this.bytes.clearPage(position + at);
    this.returned.writeWord(4 * this.returnedCount.value++, position);
  }
}

/** Cuts bytes that lie at a position where frames end. `visit` gets each frame's number, and the piece's place in it. */
export function forEachPiece(
  position: number,
  bytes: Uint8Array,
  frameSize: number,
  visit: (index: number, within: number, piece: Uint8Array) => void,
): void {
  for (let done = 0; done < bytes.length;) {
    const within = (position + done) % frameSize;
    const piece = bytes.subarray(done, done + frameSize - within);
    visit(Math.floor((position + done) / frameSize), within, piece);
    done += piece.length;
  }
}
