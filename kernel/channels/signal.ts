import { ModelError } from "../errors.js";
import type { Scope } from "../hierarchy.js";
import type { Event, EventSource } from "../scheduling/event.js";
import { type DataType, lowBits } from "../state/types.js";
import type { StateVariable } from "../state/variable.js";
import { PrimitiveChannel } from "./channel.js";

/** A wire. A write is seen by readers in the next delta cycle, and wakes them only if it changes the value. */
export class Signal extends PrimitiveChannel implements StateVariable, EventSource {
  readonly width: number;
  readonly length = 1;
  readonly injectable = true;
  readonly changed: Event;
  /** The current value is at `index`, the one last written at `index + 1`. */
  private readonly words: Uint32Array;
  private readonly index: number;
  private readonly mask: number;
  private readonly edges: readonly [falling: Event, rising: Event] | undefined;

  constructor(
    parent: Scope,
    name: string,
    readonly type: DataType,
    initial = 0,
  ) {
    super(parent, name);
    const store = parent.simulation.state;
    store.declare(this);
    this.width = type.width;
    this.changed = this.event("changed");
    this.index = store.allocate(8) >> 2;
    this.words = store.arena.words;
    this.mask = lowBits(type.width);
    this.edges = type.width === 1 ? [this.event("falling"), this.event("rising")] : undefined;
    this.words.fill(initial & this.mask, this.index, this.index + 2);
  }

  get rising(): Event {
    return this.edge(1);
  }

  get falling(): Event {
    return this.edge(0);
  }

  read(): number {
    const word = this.words[this.index];
    return this.type.signed ? (word << (32 - this.width)) >> (32 - this.width) : word;
  }

  write(value: number): void {
    this.words[this.index + 1] = value & this.mask;
    this.requestUpdate();
  }

  update(): void {
    const { words, index } = this;
    const next = words[index + 1];
    if (next === words[index]) return;
    words[index] = next;
    this.changed.trigger();
    this.edges?.[next].trigger();
  }

  /** The wrong value reaches readers as a write would, and stays until the driver writes again. */
  flip(_element: number, bit: number): void {
    this.write(this.words[this.index + 1] ^ (1 << bit));
  }

  resolveEvent(): Event {
    return this.changed;
  }

  private edge(level: 0 | 1): Event {
    if (this.edges === undefined) throw new ModelError(`${this.path} is ${this.width} bits wide, so it has no edges.`);
    return this.edges[level];
  }
}
