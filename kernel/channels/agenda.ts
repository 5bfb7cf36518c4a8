import { Heap } from "heap-js";
import type { Container } from "../container.js";
import type { StatePart } from "../state/store.js";
import type { Duration } from "../time.js";

interface Entry<T> {
  readonly time: number;
  readonly order: number;
  readonly item: T;
}

const byTime = (a: Entry<unknown>, b: Entry<unknown>): number => a.time - b.time || a.order - b.order;

/** Items that fall due at set times; those of one instant in the order in which they were added. */
export class Agenda<T> implements StatePart<readonly Entry<T>[]> {
  readonly #heap = new Heap<Entry<T>>(byTime);
  #added = 0;

  constructor(private readonly owner: Container) {
    owner.simulation.state.keep(this);
  }

  /** Ticks from now to the earliest item; Infinity if there is none. */
  get delay(): number {
    return (this.#heap.peek()?.time ?? Infinity) - this.owner.simulation.now;
  }

  add(item: T, delay: Duration): void {
    const { simulation, path } = this.owner;
    const time = simulation.now + simulation.ticks(delay);
    if (time > Number.MAX_SAFE_INTEGER) throw simulation.scheduler.timeBase.outOfRange(`The notification of ${path}`);
    this.#heap.push({ time, order: this.#added++, item });
  }

  /** Removes the earliest item. */
  take(): T | undefined {
    return this.#heap.pop()?.item;
  }

  clear(): void {
    this.#heap.clear();
  }

  capture(): readonly Entry<T>[] {
    return this.#heap.toArray().sort(byTime);
  }

  restore(image: readonly Entry<T>[]): void {
    this.#heap.init([...image]);
  }

  matches(image: readonly Entry<T>[]): boolean {
    const entries = this.capture();
    const same = ({ time, item }: Entry<T>, i: number): boolean => time === image[i].time && item === image[i].item;
    return entries.length === image.length && entries.every(same);
  }

  obstacle(): string | undefined {
    const holdsObject = this.#heap.toArray().some(({ item }) => typeof item === "object" && !Object.isFrozen(item));
    return holdsObject ? `the objects waiting in ${this.owner.path}` : undefined;
  }
}
