import { Container } from "../container.js";
import type { Scope } from "../hierarchy.js";
import { type Duration, ticks } from "../time.js";
import { checkDelay } from "./connection.js";

/** Lets a process run ahead of simulated time, as far as the next multiple of a quantum. */
export class QuantumKeeper extends Container {
  private readonly quantum: number;
  private readonly ahead = this.counter("ahead");
  /** The first multiple of the quantum after the last `sync` or `reset`. */
  private readonly due = this.counter("due");

  constructor(parent: Scope, name: string, quantum: Duration) {
    super(parent, name);
    this.quantum = this.simulation.ticks(quantum);
    this.due.value = this.quantum;
  }

  /** How many ticks the process is ahead: the delay to pass to a transaction, and where to put the one returned. */
  get offset(): number {
    return this.ahead.value;
  }

  set offset(delay: number) {
    checkDelay(this, delay, 0);
    this.ahead.value = delay;
  }

  /** The time as the process sees it, in ticks. */
  get localTime(): number {
    return this.simulation.now + this.offset;
  }

  get needsSync(): boolean {
    return this.localTime >= this.due.value;
  }

  advance(duration: Duration): void {
    this.offset += this.simulation.ticks(duration);
  }

  /** Returns the wait that lets simulated time catch up: `yield keeper.sync()`, or pass it to `nextTrigger`. */
  sync(): Duration {
    const wait = ticks(this.offset);
    this.startAt(this.localTime);
    return wait;
  }

  /** Forgets the offset, and starts afresh from now. */
  reset(): void {
    this.startAt(this.simulation.now);
  }

  private startAt(time: number): void {
    this.offset = 0;
    if (this.quantum > 0) this.due.value = (Math.floor(time / this.quantum) + 1) * this.quantum;
  }
}
