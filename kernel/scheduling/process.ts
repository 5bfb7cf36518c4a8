import { ModelError } from "../errors.js";
import { Component, type Scope } from "../hierarchy.js";
import { Duration } from "../time.js";
import { Event, type EventSource } from "./event.js";
import type { Scheduler } from "./scheduler.js";
import { type Blocking, EventList, type Wait } from "./wait.js";

export interface ProcessOptions {
  /** Static sensitivity. */
  readonly on?: EventSource | readonly EventSource[];
  /** Pass false to skip the run that every process gets when the simulation starts. */
  readonly initialize?: boolean;
}

const WAITING_STATICALLY = 0;
/** Also while it runs, which is why a process never wakes itself by an immediate notification. */
const RUNNABLE = 1;
const WAITING_DYNAMICALLY = 2;
const FINISHED = 3;

/** What a snapshot keeps of a process. */
export interface ProcessImage {
  readonly status: number;
  readonly awaited: Event | EventList | undefined;
  readonly missing: number;
}

export abstract class Process extends Component {
  /** @internal */
  readonly id: number;
  protected readonly scheduler: Scheduler;
  protected status = WAITING_STATICALLY;
  /** The dynamic wait in force. A plain delay waits for `timer`. */
  private awaited: Event | EventList | undefined = undefined;
  /** How many of a list's events must still happen. */
  private missing = 0;
  private timer: Event | undefined = undefined;

  constructor(
    parent: Scope,
    name: string,
    private readonly options: ProcessOptions,
  ) {
    super(parent, name);
    this.scheduler = parent.simulation.scheduler;
    this.id = this.scheduler.addProcess(this);
  }

  get finished(): boolean {
    return this.status === FINISHED;
  }

  /** @internal Runs until the process next waits. */
  abstract execute(): void;

  /** @internal Called once ports are bound. */
  start(): void {
    const { on = [], initialize = true } = this.options;
    for (const event of new Set([on].flat().map((source) => source.resolveEvent()))) event.sensitive.push(this);
    if (initialize) this.triggerStatically();
  }

  /** @internal */
  triggerStatically(): void {
    if (this.status !== WAITING_STATICALLY) return;
    this.status = RUNNABLE;
    this.scheduler.makeRunnable(this);
  }

  /** @internal */
  triggerDynamically(event: Event): void {
    if (this.awaited !== event) {
      if (event !== this.timer && --this.missing > 0) return;
      this.abandonWait();
    }
    this.awaited = undefined;
    this.status = RUNNABLE;
    this.scheduler.makeRunnable(this);
  }

  /** @internal The events that hold this process among their dynamic waiters, and perhaps some that did. */
  awaitedEvents(): readonly Event[] {
    const awaited = this.awaited;
    if (awaited === undefined) return [];
    if (awaited instanceof Event) return [awaited];
    return this.timer === undefined ? awaited.events : [...awaited.events, this.timer];
  }

  /** @internal */
  capture(): ProcessImage {
    return { status: this.status, awaited: this.awaited, missing: this.missing };
  }

  /** @internal */
  restore(image: ProcessImage): void {
    this.status = image.status;
    this.awaited = image.awaited;
    this.missing = image.missing;
  }

  protected waitFor(wait: Wait): void {
    if (wait === undefined) this.status = WAITING_STATICALLY;
    else if (wait instanceof Event) this.waitForEvent(wait);
    else if (wait instanceof Duration) this.waitForTicks(this.scheduler.timeBase.ticks(wait));
    else if (wait instanceof EventList) this.waitForList(wait);
    else this.waitForEvent(eventOf(wait));
  }

  protected waitForTicks(ticks: number): void {
    this.waitForEvent(this.startTimer(ticks));
  }

  protected finish(): void {
    this.status = FINISHED;
  }

  private waitForEvent(event: Event): void {
    this.status = WAITING_DYNAMICALLY;
    this.awaited = event;
    event.addWaiter(this);
  }

  private waitForList(list: EventList): void {
    this.status = WAITING_DYNAMICALLY;
    this.awaited = list;
    this.missing = list.needsAll ? list.events.length : 1;
    for (const event of list.events) event.addWaiter(this);
    if (list.timeout !== undefined) this.startTimer(this.scheduler.timeBase.ticks(list.timeout)).addWaiter(this);
  }

  private startTimer(ticks: number): Event {
    const timer = (this.timer ??= this.scheduler.timerOf(this));
    timer.notifyAfterTicks(ticks);
    return timer;
  }

  private abandonWait(): void {
    for (const event of this.awaitedEvents()) event.removeWaiter(this);
    this.timer?.cancel();
    this.missing = 0;
  }
}

function eventOf(wait: unknown): Event {
  if (typeof (wait as Partial<EventSource> | null)?.resolveEvent === "function") {
    return (wait as EventSource).resolveEvent();
  }
  throw new ModelError(
    `A process can wait for a duration such as ns(10), an event or a list of events, not ${String(wait)}. ` +
      "A blocking call needs yield*.",
  );
}

/** A function that runs to its end on every activation. */
export class MethodProcess extends Process {
  /** @internal Set by `Module.nextTrigger`. */
  nextTrigger: Wait = undefined;

  constructor(
    parent: Scope,
    name: string,
    options: ProcessOptions,
    private readonly body: () => void,
  ) {
    super(parent, name, options);
  }

  execute(): void {
    this.body();
    const next = this.nextTrigger;
    if (next === undefined) {
      this.status = WAITING_STATICALLY;
    } else {
      this.nextTrigger = undefined;
      this.waitFor(next);
    }
  }

  override restore(image: ProcessImage): void {
    super.restore(image);
    this.nextTrigger = undefined;
  }
}

/** A generator that runs once and yields whenever it waits. */
export class ThreadProcess extends Process {
  private generator: Blocking | undefined = undefined;

  constructor(
    parent: Scope,
    name: string,
    options: ProcessOptions,
    private readonly body: () => Blocking,
  ) {
    super(parent, name, options);
  }

  /** True between its first activation and its end, when no snapshot can copy it. */
  get live(): boolean {
    return this.generator !== undefined;
  }

  execute(): void {
    const step = (this.generator ??= this.begin()).next();
    if (step.done === true) {
      this.generator = undefined;
      this.finish();
    } else {
      this.waitFor(step.value);
    }
  }

  override restore(image: ProcessImage): void {
    super.restore(image);
    this.generator = undefined;
  }

  private begin(): Blocking {
    const generator = this.body() as Partial<Blocking> | undefined;
    if (typeof generator?.next === "function" && Symbol.iterator in generator) return generator as Blocking;
    throw new ModelError("A thread's body must be a generator function: function* () { ... }.");
  }
}
