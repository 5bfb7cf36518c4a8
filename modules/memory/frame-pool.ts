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
