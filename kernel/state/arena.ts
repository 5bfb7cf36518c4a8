import { ModelError } from "../errors.js";

export const PAGE_BITS = 12;
export const PAGE_SIZE = 1 << PAGE_BITS;

const WASM_PAGE = 65536;
/** Two gibibytes, so that every offset is a positive 32-bit integer. */
export const MAX_WASM_PAGES = 32768;

/**
 * The linear memory that holds one simulation's state. Untouched pages cost nothing.
 * It is a shared WebAssembly memory because that kind grows without detaching the views already handed out.
 */
export class Arena {
  readonly memory = new WebAssembly.Memory({ initial: 1, maximum: MAX_WASM_PAGES, shared: true });
  bytes: Uint8Array = new Uint8Array(this.memory.buffer);
  words: Uint32Array = new Uint32Array(this.memory.buffer);
  private top = 0;

  /** Reserves zeroed whole pages and returns their offset. */
  allocate(size: number, owner: string): number {
    const offset = this.top;
    const end = offset + Math.ceil(size / PAGE_SIZE) * PAGE_SIZE;
    if (end >= MAX_WASM_PAGES * WASM_PAGE) {
      throw new ModelError(`${owner} does not fit: a simulation holds less than 2 GiB of state.`);
    }
    if (end > this.bytes.length) this.growTo(end);
    this.top = end;
    return offset;
  }

  /** Starts allocating from the beginning again. The caller has zeroed whatever it wrote. */
  rewind(): void {
    this.top = 0;
  }

  private growTo(size: number): void {
    const current = this.bytes.length / WASM_PAGE;
    const headroom = Math.min(current, 16);
    this.memory.grow(Math.min(Math.ceil(size / WASM_PAGE) + headroom, MAX_WASM_PAGES) - current);
    this.bytes = new Uint8Array(this.memory.buffer);
    this.words = new Uint32Array(this.memory.buffer);
  }
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return Buffer.compare(a, b) === 0;
}
