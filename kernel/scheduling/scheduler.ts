import { ModelError, ProcessError, ZeroDelayLoopError } from "../errors.js";
import type { TimeBase } from "../time.js";
import { DELTA_PENDING, Event, NOT_PENDING } from "./event.js";
import type { Process } from "./process.js";
import type { RunAheadProcess } from "./run-ahead.js";
import { TimedQueue } from "./timed-queue.js";

/** A primitive channel, as the update phase sees it. */
export interface Updatable {
  updatePending: boolean;
  update(): void;
}

/** Why a run returned: it reached its end time, nothing was left to happen, or a process paused it. */
export type RunResult = "elapsed" | "idle" | "paused";

/** The evaluate, update and notify cycle. Each work list is an array and a count, so that none ever shrinks. */
export class Scheduler {
  now = 0;
  /** Delta cycles completed at the current time. */
  delta = 0;
  current: Process | undefined = undefined;
  pauseRequested = false;
  readonly processes: Process[] = [];
  readonly timed = new TimedQueue();
  readonly runnable: Process[] = [];
  runnableCount = 0;
  readonly updates: Updatable[] = [];
  updateCount = 0;
  readonly deltaEvents: Event[] = [];
  deltaEventCount = 0;
  /** Run-ahead processes that are due, the first created last. */
  settling: RunAheadProcess[] = [];
  private eventCount = 0;
  private sealed = false;

  constructor(
    readonly timeBase: TimeBase,
    private readonly deltaLimit: number,
  ) {}

  get idle(): boolean {
    return this.runnableCount + this.updateCount + this.deltaEventCount + this.settling.length + this.timed.size === 0;
  }

  /** SystemC's initialisation: what was written or notified while building takes effect before any process runs. */
  initialize(): void {
    this.sealed = true;
    for (const process of this.processes) process.start();
    this.updateAndNotify();
  }

  addProcess(process: Process): number {
    if (this.sealed) throw new ModelError(`${process.path} is created after the simulation has started.`);
    return this.processes.push(process) - 1;
  }

  nextEventId(): number {
    return this.eventCount++;
  }

  /** Timers are made on first use, so they take their order from their process rather than from that moment. */
  timerOf(process: Process): Event {
    return new Event(this, process, "timer", process.id - 2 ** 30);
  }

  makeRunnable(process: Process): void {
    this.runnable[this.runnableCount++] = process;
  }

  runWhenSettled(process: RunAheadProcess): void {
    const settling = this.settling;
    let place = settling.length;
    for (; place > 0 && settling[place - 1].id < process.id; place--) settling[place] = settling[place - 1];
    settling[place] = process;
  }

  requestUpdate(channel: Updatable): void {
    channel.updatePending = true;
    this.updates[this.updateCount++] = channel;
  }

  notifyDelta(event: Event): void {
    event.slot = DELTA_PENDING;
    this.deltaEvents[this.deltaEventCount++] = event;
  }

  notifyTimed(event: Event, ticks: number): void {
    const time = this.now + ticks;
    if (!(ticks > 0 && Number.isSafeInteger(time))) throw this.badDelay(event, ticks);
    this.timed.schedule(event, time);
  }

  cancel(event: Event): void {
    // A cancelled delta notification stays in the list, where it is passed over.
    if (event.slot === DELTA_PENDING) event.slot = NOT_PENDING;
    else this.timed.remove(event);
  }

  /** Runs everything due before `end`. */
  run(end: number): RunResult {
    this.pauseRequested = false;
    try {
      return this.advance(end);
    } catch (error) {
      const process = this.current;
      if (process === undefined) throw error;
      this.current = undefined;
      throw new ProcessError(process.path, this.timeBase.format(this.now), error);
    }
  }

  private advance(end: number): RunResult {
    // Something may have been written or notified between runs.
    if (this.runnableCount === 0) this.updateAndNotify();
    while (this.now < end) {
      if (!this.settle(end)) return "paused";
      const next = this.timed.earliest;
      if (next === Infinity && end === Infinity) return "idle";
      this.now = Math.min(next, end);
      this.delta = 0;
      while (this.timed.earliest === this.now) this.timed.pop().trigger();
    }
    return "elapsed";
  }

  /** Runs the delta cycles of the current instant. Returns false if paused. */
  private settle(end: number): boolean {
    for (;;) {
      if (this.runnableCount > 0) {
        this.evaluate();
        if (++this.delta > this.deltaLimit) throw this.zeroDelayLoop();
      } else {
        const process = this.settling.pop();
        if (process === undefined) return true;
        this.current = process;
        process.runAhead(Math.min(this.timed.earliest, end));
        this.current = undefined;
      }
      this.updateAndNotify();
      if (this.pauseRequested) return false;
    }
  }

  private evaluate(): void {
    const runnable = this.runnable;
    const limit = this.runnableCount + this.processes.length + this.deltaLimit;
    for (let i = 0; i < this.runnableCount; i++) {
      if (i === limit) throw this.zeroDelayLoop();
      const process = runnable[i];
      this.current = process;
      process.execute();
    }
    this.current = undefined;
    this.runnableCount = 0;
  }

  private updateAndNotify(): void {
    const { updates, deltaEvents } = this;
    for (let i = 0; i < this.updateCount; i++) {
      const channel = updates[i];
      channel.updatePending = false;
      channel.update();
    }
    this.updateCount = 0;
    for (let i = 0; i < this.deltaEventCount; i++) {
      const event = deltaEvents[i];
      if (event.slot !== DELTA_PENDING) continue;
      event.slot = NOT_PENDING;
      event.trigger();
    }
    this.deltaEventCount = 0;
  }

  private badDelay(event: Event, ticks: number): ModelError {
    if (Number.isInteger(ticks) && ticks > 0) return this.timeBase.outOfRange(`The notification of ${event.path}`);
    return new ModelError(`The delay of ${event.path} must be a whole number of ticks, zero or more, not ${ticks}.`);
  }

  private zeroDelayLoop(): ZeroDelayLoopError {
    const last = this.current ?? this.runnable[0];
    this.current = undefined;
    return new ZeroDelayLoopError(
      `Time is stuck at ${this.timeBase.format(this.now)}: ${last.path} is still being woken after ` +
        `${this.deltaLimit} delta cycles. Break the zero-delay loop, or raise deltaLimit.`,
    );
  }
}
