import { Container } from "../container.js";
import type { Scope } from "../hierarchy.js";
import { type Duration, ticks } from "../time.js";

/** Lets a process run ahead of simulated time, as far as the next multiple of a quantum. */
export class QuantumKeeper extends Container {
  private readonly quantum: number;
  private readonly ahead = this.counter("ahead");

  constructor(parent: Scope, name: string, quantum: Duration) {
    super(parent, name);
    this.quantum = this.simulation.ticks(quantum);
  }

  /** How many ticks the process is ahead: the delay to pass to a transaction, and where to put the one returned. */
  get offset(): number {
    return this.ahead.value;
  }

  set offset(delay: number) {
    this.ahead.value = delay;
  }

  /** The time as the process sees it, in ticks. */
  get localTime(): number {
    return this.simulation.now + this.offset;
  }

  get needsSync(): boolean {
    return this.quantum === 0 || (this.simulation.now % this.quantum) + this.offset >= this.quantum;
  }

  advance(duration: Duration): void {
    this.offset += this.simulation.ticks(duration);
  }

  /** Returns the wait that lets simulated time catch up: `yield keeper.sync()`, or pass it to `nextTrigger`. */
  sync(): Duration {
    const wait = ticks(this.offset);
    this.offset = 0;
    return wait;
  }
}
