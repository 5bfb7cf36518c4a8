import type { Module } from "../../kernel/module.js";
import { KeptValue } from "../../kernel/state/kept-value.js";
import { type AddressRange, overlap, without } from "../guest/program.js";
import { Errno, fail } from "./errors.js";
import type { UserMemory } from "./user-memory.js";

const MOST_MAPPINGS = 1024;

export interface Mapping extends AddressRange {
  readonly shared: boolean;
  /** The file that it shows, and the address at which that file's first byte would lie. */
  readonly file?: { readonly node: number; readonly origin: number };
}

/** The mappings that are more than private, anonymous memory. */
export class Mappings {
  private readonly kept: KeptValue<{ all: readonly Mapping[] }>;

  constructor(
    owner: Module,
    private readonly memory: UserMemory,
  ) {
    this.kept = owner.simulation.state.keep(new KeptValue({ all: [] as readonly Mapping[] }));
  }

  requireRoom(): void {
    if (this.kept.value.all.length >= MOST_MAPPINGS) fail(Errno.NoMem);
  }

  add(mapping: Mapping): void {
    this.kept.edit().all = [...this.kept.value.all, mapping];
  }

  remove(range: AddressRange): void {
    if (this.within(range).length === 0) return;
    this.kept.edit().all = this.kept.value.all.flatMap((mapping) =>
      without([mapping], [range]).map((rest) => ({ ...mapping, ...rest })),
    );
  }

  within(range: AddressRange): Mapping[] {
    return this.kept.value.all.filter((mapping) => overlap(mapping, range));
  }

  /** Shows a write to a file in its shared mappings, which are copies. */
  fileWritten(node: number, position: number, bytes: Uint8Array): void {
    for (const { address, size, shared, file } of this.kept.value.all) {
      if (!shared || file?.node !== node) continue;
      const start = file.origin + position;
      const visible = bytes.subarray(Math.max(address - start, 0), Math.max(address + size - start, 0));
      this.memory.pages.write(Math.max(start, address), visible);
      this.memory.chargeCopy(visible.length);
    }
  }

  fileDiscarded(node: number): void {
    const { all } = this.kept.value;
    if (!all.some(({ file }) => file?.node === node)) return;
    // Another file may get its number.
    this.kept.edit().all = all.map((one) =>
      one.file?.node === node ? { ...one, file: { node: -1, origin: 0 } } : one,
    );
  }
}
