import { Container } from "../container.js";
import type { Scope } from "../hierarchy.js";
import type { Scheduler, Updatable } from "../scheduling/scheduler.js";

/** A channel whose changes become visible in the update phase, after every process of the delta cycle has run. */
export abstract class PrimitiveChannel extends Container implements Updatable {
  /** @internal */
  updatePending = 0;
  protected readonly scheduler: Scheduler;

  constructor(parent: Scope, name: string) {
    super(parent, name);
    this.scheduler = parent.simulation.scheduler;
  }

  /** Called by the kernel, once for any number of requests in a delta cycle. */
  abstract update(): void;

  protected requestUpdate(): void {
    if (this.updatePending === 0) this.scheduler.requestUpdate(this);
  }
}
