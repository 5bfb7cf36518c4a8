import { Container } from "../container.js";
import type { Scope } from "../hierarchy.js";
import { addMethod } from "../processes/method.js";
import type { Duration } from "../time.js";
import { Agenda } from "./agenda.js";

/** Hands each item to a callback after its delay, as TLM's payload event queues do. The callback runs as a method. */
export class DelayQueue<T> extends Container {
  private readonly due = this.event("due");
  private readonly pending = new Agenda<T>(this);

  constructor(parent: Scope, name: string, deliver: (item: T) => void) {
    super(parent, name);
    addMethod(this, "deliver", { on: this.due, initialize: false }, () => {
      // What the callback adds with no delay waits for the next delta cycle.
      const items: T[] = [];
      while (this.pending.delay === 0) items.push(this.pending.take() as T);
      for (const item of items) deliver(item);
      this.arm();
    });
  }

  add(item: T, delay: Duration): void {
    this.pending.add(item, delay);
    this.arm();
  }

  cancelAll(): void {
    this.pending.clear();
    this.due.cancel();
  }

  private arm(): void {
    const { delay } = this.pending;
    if (delay !== Infinity) this.due.notifyAfterTicks(delay);
  }
}
