import type { Process } from "../processes/process.js";
import type { RegistryImage } from "../processes/registry.js";
import type { RunAheadProcess } from "../processes/run-ahead.js";
import type { ProcessImage, Waiter } from "../processes/waiter.js";
import { type Alarm, Slot } from "./alarm.js";
import { Event } from "./event.js";
import type { Scheduler, Updatable } from "./scheduler.js";

/** Everything that is pending in a scheduler between two delta cycles. */
export interface ScheduleImage {
  readonly now: number;
  readonly delta: number;
  readonly registry: RegistryImage;
  readonly triggered: readonly Event[];
  readonly waiters: readonly { event: Event; processes: readonly Waiter[] }[];
  readonly timed: readonly { alarm: Alarm; time: number }[];
  readonly queuedMethods: Int32Array;
  readonly runnable: readonly Process[];
  readonly updates: readonly Updatable[];
  readonly deltaEvents: readonly Alarm[];
  readonly settling: readonly RunAheadProcess[];
}

export function captureSchedule(scheduler: Scheduler): ScheduleImage {
  const awaited = new Set(scheduler.processes.all().flatMap((process) => process.awaitedEvents()));
  return {
    now: scheduler.now,
    delta: scheduler.delta,
    registry: scheduler.processes.capture(),
    triggered: scheduler.declaredEvents.filter(({ stamp }) => stamp === scheduler.stamp),
    waiters: [...awaited]
      .map((event) => ({ event, processes: event.waiters }))
      .filter(({ processes }) => processes.length > 0),
    timed: scheduler.timed.entries(),
    queuedMethods: scheduler.loop.methods.queue.slice(0, scheduler.loop.methods.queued),
    runnable: scheduler.runnable.slice(0, scheduler.runnableCount),
    updates: scheduler.updates.slice(0, scheduler.updateCount),
    deltaEvents: scheduler.deltaEvents
      .slice(0, scheduler.deltaEventCount)
      .filter(({ slot }) => slot === Slot.DeltaPending),
    settling: [...scheduler.settling],
  };
}

export function restoreSchedule(scheduler: Scheduler, image: ScheduleImage): void {
  clearSchedule(scheduler);
  scheduler.now = image.now;
  scheduler.delta = image.delta;
  scheduler.stamp++;
  scheduler.processes.restore(image.registry);
  for (const event of image.triggered) event.stamp = scheduler.stamp;
  for (const { event, processes } of image.waiters) for (const process of processes) event.addWaiter(process);
  for (const { alarm, time } of image.timed) scheduler.timed.schedule(alarm, time - image.now);
  scheduler.loop.methods.queue.set(image.queuedMethods);
  scheduler.loop.methods.queued = image.queuedMethods.length;
  for (const process of image.runnable) scheduler.makeRunnable(process);
  for (const channel of image.updates) scheduler.requestUpdate(channel);
  for (const event of image.deltaEvents) scheduler.notifyDelta(event);
  scheduler.settling = [...image.settling];
}

function clearSchedule(scheduler: Scheduler): void {
  for (const process of scheduler.processes.all()) for (const event of process.awaitedEvents()) event.clearWaiters();
  scheduler.timed.clear();
  for (let i = 0; i < scheduler.deltaEventCount; i++) scheduler.deltaEvents[i].slot = Slot.NotPending;
  for (let i = 0; i < scheduler.updateCount; i++) scheduler.updates[i].updatePending = 0;
  scheduler.runnableCount = scheduler.updateCount = scheduler.deltaEventCount = 0;
}

/** Whether two images lead to the same future, given equal state. */
export function sameSchedule(a: ScheduleImage, b: ScheduleImage): boolean {
  return (
    a.now === b.now &&
    sameItems(a.registry.processes, b.registry.processes) &&
    sameItems(a.registry.images, b.registry.images, sameProcess) &&
    sameItems(a.triggered, b.triggered) &&
    sameItems(a.waiters, b.waiters, (x, y) => x.event === y.event && sameItems(x.processes, y.processes)) &&
    sameItems(a.timed, b.timed, (x, y) => x.alarm === y.alarm && x.time === y.time) &&
    sameItems([...a.queuedMethods], [...b.queuedMethods]) &&
    sameItems(a.runnable, b.runnable) &&
    sameItems(a.updates, b.updates) &&
    sameItems(a.deltaEvents, b.deltaEvents) &&
    sameItems(a.settling, b.settling)
  );
}

function sameProcess(a: ProcessImage, b: ProcessImage): boolean {
  if (a.status !== b.status || a.missing !== b.missing) return false;
  if (a.awaited === undefined || b.awaited === undefined || a.awaited instanceof Event || b.awaited instanceof Event) {
    return a.awaited === b.awaited;
  }
  return sameItems(a.awaited.events, b.awaited.events);
}

function sameItems<T>(a: readonly T[], b: readonly T[], same: (x: T, y: T) => boolean = Object.is): boolean {
  return a.length === b.length && a.every((item, i) => same(item, b[i]));
}
