import { DELTA_PENDING, Event, NOT_PENDING } from "./event.js";
import type { Process, ProcessImage } from "./process.js";
import type { RunAheadProcess } from "./run-ahead.js";
import type { Scheduler, Updatable } from "./scheduler.js";

/** Everything that is pending in a scheduler between two delta cycles. */
export interface ScheduleImage {
  readonly now: number;
  readonly delta: number;
  readonly processes: readonly ProcessImage[];
  readonly waiters: readonly { event: Event; processes: readonly Process[] }[];
  readonly timed: readonly { event: Event; time: number }[];
  readonly runnable: readonly Process[];
  readonly updates: readonly Updatable[];
  readonly deltaEvents: readonly Event[];
  readonly settling: readonly RunAheadProcess[];
}

export function captureSchedule(scheduler: Scheduler): ScheduleImage {
  const awaited = new Set(scheduler.processes.flatMap((process) => process.awaitedEvents()));
  return {
    now: scheduler.now,
    delta: scheduler.delta,
    processes: scheduler.processes.map((process) => process.capture()),
    waiters: [...awaited]
      .filter((event) => event.waiterCount > 0)
      .map((event) => ({ event, processes: event.waiters.slice(0, event.waiterCount) })),
    timed: scheduler.timed.entries(),
    runnable: scheduler.runnable.slice(0, scheduler.runnableCount),
    updates: scheduler.updates.slice(0, scheduler.updateCount),
    deltaEvents: scheduler.deltaEvents.slice(0, scheduler.deltaEventCount).filter(({ slot }) => slot === DELTA_PENDING),
    settling: [...scheduler.settling],
  };
}

export function restoreSchedule(scheduler: Scheduler, image: ScheduleImage): void {
  clearSchedule(scheduler);
  scheduler.now = image.now;
  scheduler.delta = image.delta;
  scheduler.processes.forEach((process, i) => process.restore(image.processes[i]));
  for (const { event, processes } of image.waiters) for (const process of processes) event.addWaiter(process);
  for (const { event, time } of image.timed) scheduler.timed.schedule(event, time);
  for (const process of image.runnable) scheduler.makeRunnable(process);
  for (const channel of image.updates) scheduler.requestUpdate(channel);
  for (const event of image.deltaEvents) scheduler.notifyDelta(event);
  scheduler.settling = [...image.settling];
}

function clearSchedule(scheduler: Scheduler): void {
  for (const process of scheduler.processes) for (const event of process.awaitedEvents()) event.waiterCount = 0;
  scheduler.timed.clear();
  for (let i = 0; i < scheduler.deltaEventCount; i++) scheduler.deltaEvents[i].slot = NOT_PENDING;
  for (let i = 0; i < scheduler.updateCount; i++) scheduler.updates[i].updatePending = false;
  scheduler.runnableCount = scheduler.updateCount = scheduler.deltaEventCount = 0;
}

/** Whether two images lead to the same future, given equal state. */
export function sameSchedule(a: ScheduleImage, b: ScheduleImage): boolean {
  return (
    a.now === b.now &&
    sameItems(a.processes, b.processes, sameProcess) &&
    sameItems(a.waiters, b.waiters, (x, y) => x.event === y.event && sameItems(x.processes, y.processes)) &&
    sameItems(a.timed, b.timed, (x, y) => x.event === y.event && x.time === y.time) &&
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
