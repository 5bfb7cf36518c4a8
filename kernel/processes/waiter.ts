import { inspect } from "node:util";
import { ModelError } from "../errors.js";
import { Component, type Scope } from "../hierarchy.js";
import { type Alarm, Slot } from "../scheduling/alarm.js";
import type { Event, EventGroup, EventSource } from "../scheduling/event.js";
import type { Scheduler } from "../scheduling/scheduler.js";
import { anyOf, type EventList, type Wait } from "../scheduling/wait.js";
import { WaitKind } from "../scheduling/wait-kind.js";
import type { Simulation } from "../simulation.js";
import type { Duration } from "../time.js";

/** The bits of a process's status. With none set, it waits for its static sensitivity. */
export const enum Status {
  /** Also while it runs, which is why a process never wakes itself by an immediate notification. */
  Runnable = 1,
  WaitingDynamically = 2,
  Finished = 4,
  Disabled = 8,
  Suspended = 16,
  /** It would be runnable, were it not suspended. */
  Due = 32,
  TimedOut = 64,
  /** Its next activation starts from the top. */
  Restarting = 128,
  HeldInReset = 256,
  HasNextTrigger = 512,
  DeafToStaticSensitivity = Runnable | WaitingDynamically | Finished | Disabled,
}

/** What a snapshot keeps of a process. */
export interface ProcessImage {
  readonly status: number;
  readonly awaited: Event | EventList | undefined;
  readonly missing: number;
}

export const untabledKey = (id: number): number => -1 - (id % 2 ** 30);

/** The half of a process that waits and is woken. */
export abstract class Waiter extends Component implements Alarm {
  private ownStatus = 0;
  protected readonly scheduler: Scheduler;
  /** @internal Its own notification is pending while it waits for a time. */
  slot: number = Slot.NotPending;
  /** The events of the dynamic wait in force. */
  protected awaited: Event | EventList | undefined = undefined;
  /** How many of a list's events must still happen. */
  private missing = 0;
  /** @internal */
  readonly id: number;
  /** @internal Names it while it runs: its number in the method table, or else below zero. */
  key: number;

  constructor(parent: Scope, name: string) {
    super(parent, name);
    this.scheduler = parent.simulation.scheduler;
    this.id = this.scheduler.nextId++;
    this.key = untabledKey(this.id);
  }

  get simulation(): Simulation {
    return this.parent.simulation;
  }

  get finished(): boolean {
    return this.is(Status.Finished);
  }

  /** Whether this activation came from the time-out of a wait made with `within`. */
  get timedOut(): boolean {
    return this.is(Status.TimedOut);
  }

  /** @internal A process that was suspended or killed stays in the scheduler's list, where it is passed over. */
  get runnable(): boolean {
    return this.is(Status.Runnable);
  }

  /** @internal Runs until the process next waits. */
  abstract execute(): void;

  /** @internal */
  triggerStatically(): void {
    if (this.status === 0) {
      this.status = Status.Runnable;
      this.enqueue();
    } else if (!this.is(Status.DeafToStaticSensitivity)) {
      this.wake();
    }
  }

  /** @internal Returns false if the process still waits for the event. */
  triggerDynamically(event: Event): boolean {
    if (this.status !== Status.WaitingDynamically || this.awaited !== event) return this.triggerInGeneral();
    this.awaited = undefined;
    this.status = Status.Runnable;
    this.enqueue();
    return true;
  }

  /** @internal The time that it waits for has come. */
  trigger(): void {
    if (this.status === Status.WaitingDynamically && this.awaited === undefined) {
      this.status = Status.Runnable;
      this.enqueue();
      return;
    }
    const isTimeOut = this.awaited !== undefined;
    this.abandonWait();
    // As in SystemC, a time that passes unheard leaves only the static sensitivity.
    if (this.is(Status.Disabled)) return;
    if (isTimeOut) this.status |= Status.TimedOut;
    this.wake();
  }

  /** @internal The events that hold this process among their dynamic waiters, and perhaps some that did. */
  awaitedEvents(): readonly Event[] {
    const { awaited } = this;
    if (awaited === undefined) return [];
    return awaited.waitKind === WaitKind.Event ? [awaited] : awaited.events;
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

  /** Adds the process to the scheduler's runnable ones. */
  protected abstract enqueue(): void;

  protected get status(): number {
    return this.ownStatus;
  }

  protected set status(status: number) {
    this.ownStatus = status;
  }

  protected is(flags: Status): boolean {
    return (this.status & flags) !== 0;
  }

  protected wake(): void {
    if (this.is(Status.Suspended)) {
      this.status |= Status.Due;
    } else {
      this.status |= Status.Runnable;
      this.enqueue();
    }
  }

  /** Ends an activation. */
  protected waitFor(wait: Wait): void {
    const status = this.status & ~(Status.Runnable | Status.TimedOut | Status.HasNextTrigger);
    if (wait === undefined) {
      this.status = status;
      return;
    }
    this.status = status | Status.WaitingDynamically;
    const kind = (wait as { waitKind?: WaitKind } | null)?.waitKind;
    if (kind === WaitKind.Event) this.waitForEvent(wait as Event);
    else if (kind === WaitKind.Duration) this.startTimer(wait as Duration);
    else if (kind === WaitKind.List) this.waitForList(wait as EventList);
    else this.waitForSource(wait);
  }

  protected abandonWait(): void {
    const { awaited } = this;
    if (awaited?.waitKind === WaitKind.Event) awaited.removeWaiter(this);
    else if (awaited !== undefined)
      for (let i = 0; i < awaited.events.length; i++) awaited.events[i].removeWaiter(this);
    this.scheduler.cancel(this);
    this.awaited = undefined;
    this.missing = 0;
    this.status &= ~Status.WaitingDynamically;
  }

  private triggerInGeneral(): boolean {
    if (this.is(Status.Disabled)) return false;
    if (--this.missing > 0) return true;
    this.abandonWait();
    this.wake();
    return true;
  }

  private waitForEvent(event: Event): void {
    this.awaited = event;
    event.addWaiter(this);
  }

  private waitForList(list: EventList): void {
    const { events, needsAll, timeout } = list;
    this.awaited = list;
    this.missing = needsAll ? events.length : 1;
    for (let i = 0; i < events.length; i++) events[i].addWaiter(this);
    if (timeout !== undefined) this.startTimer(timeout);
  }

  private waitForSource(wait: unknown): void {
    const source = wait as Partial<EventSource & EventGroup> | null;
    if (source?.resolveEvent !== undefined) this.waitForEvent(source.resolveEvent());
    else if (source?.resolveEvents !== undefined) this.waitForList(anyOf(source as EventGroup));
    else if (Symbol.iterator in Object(wait) && !Array.isArray(wait) && typeof wait !== "string") {
      throw new ModelError("A blocking call needs yield*, with the star.");
    } else {
      throw new ModelError(
        `A process can wait for a duration such as ns(10), an event, anyOf(...) or allOf(...), not ${inspect(wait, { depth: 0 })}.`,
      );
    }
  }

  private startTimer(duration: Duration): void {
    const { scheduler } = this;
    scheduler.notifyAfter(this, scheduler.timeBase.ticks(duration));
  }
}
