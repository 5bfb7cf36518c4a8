import type { Named } from "../hierarchy.js";
import type { Duration } from "../time.js";
import type { Process } from "./process.js";
import type { Scheduler } from "./scheduler.js";

/** An event, or something that stands for one once ports are bound. */
export interface EventSource {
  resolveEvent(): Event;
}

/** Values of `Event.slot` other than a place in the timed queue. */
export const NOT_PENDING = -1;
export const DELTA_PENDING = -2;

/** Something that happens at an instant. It has at most one pending notification: the earliest wins. */
export class Event implements EventSource, Named {
  /** @internal */
  slot = NOT_PENDING;
  /** @internal Statically sensitive processes. */
  readonly sensitive: Process[] = [];
  /** @internal Dynamically waiting processes. Only the first `waiterCount` count, so that the array never shrinks. */
  readonly waiters: Process[] = [];
  /** @internal */
  waiterCount = 0;

  /** @internal Models call `Module.event`. */
  constructor(
    readonly scheduler: Scheduler,
    private readonly owner: Named,
    readonly name: string,
    /** @internal Orders the notifications of one instant. */
    readonly id = scheduler.nextEventId(),
  ) {}

  get path(): string {
    const prefix = this.owner.path;
    return prefix === "" ? this.name : `${prefix}.${this.name}`;
  }

  /** With no delay, wakes the waiting processes in this evaluation phase. A zero delay means the next delta cycle. */
  notify(delay?: Duration): void {
    if (delay === undefined) {
      this.cancel();
      this.trigger();
    } else {
      this.notifyAfterTicks(this.scheduler.timeBase.ticks(delay));
    }
  }

  notifyNextDelta(): void {
    if (this.slot === DELTA_PENDING) return;
    this.cancel();
    this.scheduler.notifyDelta(this);
  }

  /** As `notify`, for a whole number of the simulation's ticks. */
  notifyAfterTicks(ticks: number): void {
    if (ticks === 0) this.notifyNextDelta();
    else if (this.slot !== DELTA_PENDING) this.scheduler.notifyTimed(this, ticks);
  }

  cancel(): void {
    if (this.slot !== NOT_PENDING) this.scheduler.cancel(this);
  }

  resolveEvent(): this {
    return this;
  }

  /** @internal */
  trigger(): void {
    const sensitive = this.sensitive;
    for (let i = 0; i < sensitive.length; i++) sensitive[i].triggerStatically();
    const count = this.waiterCount;
    if (count === 0) return;
    this.waiterCount = 0;
    for (let i = 0; i < count; i++) this.waiters[i].triggerDynamically(this);
  }

  /** @internal */
  addWaiter(process: Process): void {
    this.waiters[this.waiterCount++] = process;
  }

  /** @internal */
  removeWaiter(process: Process): void {
    const waiters = this.waiters;
    for (let i = this.waiterCount - 1; i >= 0; i--) {
      if (waiters[i] !== process) continue;
      waiters[i] = waiters[--this.waiterCount];
      return;
    }
  }
}
