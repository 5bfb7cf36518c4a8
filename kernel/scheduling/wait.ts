import { ModelError } from "../errors.js";
import type { Duration } from "../time.js";
import type { Event, EventSource } from "./event.js";

/** A wait for any or all of several events, perhaps with a time-out. */
export class EventList {
  readonly events: readonly Event[];

  constructor(
    sources: readonly EventSource[],
    readonly needsAll: boolean,
    readonly timeout?: Duration,
  ) {
    if (sources.length === 0) throw new ModelError("A wait for a list of events needs at least one event.");
    this.events = [...new Set(sources.map((source) => source.resolveEvent()))];
  }

  /** The same wait, given up after `timeout`. */
  within(timeout: Duration): EventList {
    return new EventList(this.events, this.needsAll, timeout);
  }
}

export const anyOf = (...events: EventSource[]): EventList => new EventList(events, false);
export const allOf = (...events: EventSource[]): EventList => new EventList(events, true);

/** What a thread yields or a method names as its next trigger. `undefined` means its static sensitivity. */
export type Wait = Duration | EventSource | EventList | undefined;

/** Code that may wait: a thread's body, or a blocking call made with `yield*`. */
export type Blocking<Result = void> = Generator<Wait, Result, void>;
