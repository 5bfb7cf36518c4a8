import type { Scope } from "../hierarchy.js";
import { addMethod } from "../processes/method.js";
import type { Event, EventSource } from "../scheduling/event.js";
import type { Duration } from "../time.js";
import { Container } from "../container.js";
import { Agenda } from "./agenda.js";

/** An event that can have many notifications pending. Those of one instant come in successive delta cycles. */
export class EventQueue extends Container implements EventSource {
  private readonly fired = this.event("fired");
  private readonly pending = new Agenda<undefined>(this);

  constructor(parent: Scope, name: string) {
    super(parent, name);
    // The entry leaves as the event fires, so that it does not matter which process then runs first.
    this.fired.addListener({ discarded: false, triggerStatically: () => this.pending.take() });
    addMethod(this, "advance", { on: this.fired, initialize: false }, () => this.arm());
  }

  notify(delay: Duration): void {
    this.pending.add(undefined, delay);
    this.arm();
  }

  cancelAll(): void {
    this.pending.clear();
    this.fired.cancel();
  }

  resolveEvent(): Event {
    return this.fired;
  }

  private arm(): void {
    const { delay } = this.pending;
    if (delay !== Infinity) this.fired.notifyAfterTicks(delay);
  }
}
