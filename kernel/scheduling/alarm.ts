import type { Named } from "../hierarchy.js";
import type { Scheduler } from "./scheduler.js";

/** Values of `Alarm.slot` other than a place in the timed queue. */
export const enum Slot {
  NotPending = -1,
  DeltaPending = -2,
}

/** What a delta or timed notification is for: an event, or a process that waits for a time. */
export interface Alarm extends Named {
  slot: number;
  /** Orders the notifications of one instant. Events and processes are numbered together, as they are created. */
  readonly id: number;
  trigger(scheduler: Scheduler): void;
}
