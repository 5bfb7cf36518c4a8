import { ModelError } from "../errors.js";
import type { Named } from "../hierarchy.js";
import type { Event, EventSource, Listener } from "../scheduling/event.js";
import type { DataType } from "../state/types.js";
import type { Process } from "./process.js";

/** While the signal is active, a thread starts from the top whenever it wakes. */
export interface Reset {
  /** A one-bit signal, or a port that leads to one. */
  readonly signal: EventSource & Named & { readonly type: DataType; read(): number };
  /** The level that resets; 1 by default. */
  readonly active?: 0 | 1;
  /** Pass true to wake the process as well, as soon as the signal becomes active. */
  readonly async?: boolean;
}

export class ResetWatcher implements Listener {
  readonly event: Event;
  readonly asynchronous: boolean;

  constructor(
    private readonly process: Process,
    private readonly reset: Reset,
  ) {
    const { path, type } = reset.signal;
    if (type.width !== 1 || type.rules !== undefined)
      throw new ModelError(`its reset ${path} is ${type.name}, not a bit.`);
    this.event = reset.signal.resolveEvent();
    this.asynchronous = reset.async ?? false;
  }

  get active(): boolean {
    return (this.reset.signal.read() & 1) === (this.reset.active ?? 1);
  }

  get discarded(): boolean {
    return this.process.discarded;
  }

  triggerStatically(): void {
    if (this.active) this.process.restartNextDelta();
  }
}
