import { type Named, pathIn, type Scope } from "../hierarchy.js";
import type { Waiter } from "../processes/waiter.js";
import type { Duration } from "../time.js";
import { type Alarm, Slot } from "./alarm.js";
import type { Scheduler } from "./scheduler.js";
import { WaitKind } from "./wait-kind.js";

/** An event, or something that stands for one once ports are bound. */
export interface EventSource {
  resolveEvent(): Event;
}

/** Stands for several events, such as one of each channel on a multiport. */
export interface EventGroup {
  resolveEvents(): readonly Event[];
}

/** Something statically sensitive to an event. */
export interface Listener {
  /** True once it has ended, and no restore can bring it back. */
  readonly discarded: boolean;
  /** Above zero for a method in the scheduler's table. */
  readonly key?: number;
  triggerStatically(): void;
}

const NONE: readonly number[] = [];

/** Something that happens at an instant. It has at most one pending notification: the earliest wins. */
export class Event implements EventSource, Alarm {
  /** @internal The scheduler's stamp when it was last triggered. */
  stamp = -1;
  /** @internal The numbers of the tabled methods that listen. */
  tabledListeners: number[] | undefined = undefined;
  private listeners: Listener[] | undefined = undefined;
  /** Most events have one waiter at most, which is then reached without going through an array. */
  private firstWaiter: Waiter | undefined = undefined;
  private laterWaiterCount = 0;
  /** Only the first `laterWaiterCount` count, so that the array never shrinks. */
  private laterWaiters: Waiter[] | undefined = undefined;
  /** @internal */
  slot: number = Slot.NotPending;
  private readonly scheduler: Scheduler;
  /** @internal */
  readonly id: number;
  private discardedListeners = 0;
  private readonly owner: Named;
  readonly name: string;

  /** An event can be made at any time. `Module.event` also reserves its name. */
  constructor(owner: Pick<Scope, "path" | "simulation">, name = "event") {
    this.scheduler = owner.simulation.scheduler;
    this.id = this.scheduler.addEvent(this);
    this.owner = owner;
    this.name = name;
  }

  /** @internal */
  get waitKind(): WaitKind.Event {
    return WaitKind.Event;
  }

  /** @internal The processes that wait for it dynamically. */
  get waiters(): Waiter[] {
    const later = this.laterWaiters?.slice(0, this.laterWaiterCount) ?? [];
    return this.firstWaiter === undefined ? later : [this.firstWaiter, ...later];
  }

  get path(): string {
    return pathIn(this.owner, this.name);
  }

  /** Whether it happened at the start of this delta cycle, or by an immediate notification within it. */
  get triggered(): boolean {
    return this.stamp === this.scheduler.stamp;
  }

  /** With no delay, wakes the waiting processes in this evaluation phase. A zero delay means the next delta cycle. */
  notify(delay?: Duration): void {
    if (delay === undefined) {
      this.cancel();
      for (const method of this.tabledListeners ?? NONE)
        this.scheduler.processes.tabled[method - 1].triggerStatically();
      this.triggerUntabled(this.scheduler);
    } else {
      this.notifyAfterTicks(this.scheduler.timeBase.ticks(delay));
    }
  }

  /** As `notify`, for a whole number of the simulation's ticks. */
  notifyAfterTicks(ticks: number): void {
    this.scheduler.notifyAfter(this, ticks);
  }

  notifyNextDelta(): void {
    this.scheduler.notifyDelta(this);
  }

  cancel(): void {
    if (this.slot !== Slot.NotPending) this.scheduler.cancel(this);
  }

  resolveEvent(): this {
    return this;
  }

  /** @internal */
  belongsTo(scheduler: Scheduler): boolean {
    return this.scheduler === scheduler;
  }

  /** @internal */
  trigger(scheduler: Scheduler): void {
    if (this.tabledListeners !== undefined) scheduler.loop.methods.triggerAll(this.tabledListeners);
    this.triggerUntabled(scheduler);
  }

  /** @internal */
  addListener(listener: Listener): void {
    const { key = 0 } = listener;
    if (key <= 0) (this.listeners ??= []).push(listener);
    // A push would reserve room for seventeen.
    else if (this.tabledListeners === undefined) this.tabledListeners = [key];
    else this.tabledListeners.push(key);
  }

  /** @internal Discarded listeners are dropped in bulk, to keep that linear. */
  listenerDiscarded(): void {
    if (2 * ++this.discardedListeners > (this.listeners?.length ?? 0)) this.dropDiscardedListeners();
  }

  /** @internal */
  dropDiscardedListeners(): void {
    this.listeners = this.listeners?.filter(({ discarded }) => !discarded);
    this.discardedListeners = 0;
  }

  /** @internal */
  addWaiter(process: Waiter): void {
    if (this.firstWaiter === undefined) this.firstWaiter = process;
    else (this.laterWaiters ??= [])[this.laterWaiterCount++] = process;
  }

  /** @internal */
  removeWaiter(process: Waiter): void {
    const later = this.laterWaiters;
    if (this.firstWaiter === process) {
      this.firstWaiter = this.laterWaiterCount > 0 ? later?.[--this.laterWaiterCount] : undefined;
    } else if (later !== undefined && this.laterWaiterCount > 0) {
      const place = later.lastIndexOf(process, this.laterWaiterCount - 1);
      if (place >= 0) later[place] = later[--this.laterWaiterCount];
    }
  }

  /** @internal */
  clearWaiters(): void {
    this.firstWaiter = undefined;
    this.laterWaiterCount = 0;
  }

  private triggerUntabled({ stamp }: Scheduler): void {
    this.stamp = stamp;
    if (this.listeners !== undefined) triggerAll(this.listeners);
    const { firstWaiter } = this;
    if (firstWaiter === undefined) return;
    this.firstWaiter = undefined;
    if (this.laterWaiterCount > 0) this.triggerWaiters(firstWaiter);
    else if (!firstWaiter.triggerDynamically(this)) this.firstWaiter = firstWaiter;
  }

  /** Those that go on waiting are added again, at places already passed. */
  private triggerWaiters(first: Waiter): void {
    const { laterWaiters = [], laterWaiterCount } = this;
    this.laterWaiterCount = 0;
    if (!first.triggerDynamically(this)) this.addWaiter(first);
    for (let i = 0; i < laterWaiterCount; i++)
      if (!laterWaiters[i].triggerDynamically(this)) this.addWaiter(laterWaiters[i]);
  }
}

function triggerAll(listeners: readonly Listener[]): void {
  for (let i = 0; i < listeners.length; i++) listeners[i].triggerStatically();
}
