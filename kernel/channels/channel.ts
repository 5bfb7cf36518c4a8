import { Component, type Scope } from "../hierarchy.js";
import { Event } from "../scheduling/event.js";
import type { Scheduler, Updatable } from "../scheduling/scheduler.js";

/** A channel whose changes become visible in the update phase, after every process of the delta cycle has run. */
export abstract class PrimitiveChannel extends Component implements Updatable {
  /** @internal */
  updatePending = false;
  protected readonly scheduler: Scheduler;

  constructor(parent: Scope, name: string) {
    super(parent, name);
    this.scheduler = parent.simulation.scheduler;
  }

  /** Called by the kernel, once for any number of requests in a delta cycle. */
  abstract update(): void;

  protected requestUpdate(): void {
    if (!this.updatePending) this.scheduler.requestUpdate(this);
  }

  protected event(name: string): Event {
    return new Event(this.scheduler, this, name);
  }
}
