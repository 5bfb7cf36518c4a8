import { isDeepStrictEqual } from "node:util";
import type { StatePart } from "./store.js";

/**
 * Plain data of any shape that snapshots include, for bookkeeping that stands for no hardware and so is no fault
 * target. It is copied on the first change after a snapshot or a restore.
 */
export class KeptValue<T extends object> implements StatePart<T> {
  #value: T;
  #shared = false;

  constructor(initial: T) {
    this.#value = initial;
  }

  /** Only to be read, and not to be held on to. */
  get value(): Readonly<T> {
    return this.#value;
  }

  edit(): T {
    if (this.#shared) this.#value = structuredClone(this.#value);
    this.#shared = false;
    return this.#value;
  }

  capture(): T {
    this.#shared = true;
    return this.#value;
  }

  restore(image: T): void {
    this.#shared = true;
    this.#value = image;
  }

  matches(image: T): boolean {
    return isDeepStrictEqual(this.#value, image);
  }
}
