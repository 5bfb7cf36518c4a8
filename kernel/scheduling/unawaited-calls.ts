import { ModelError } from "../errors.js";
import type { Named } from "../hierarchy.js";
import type { Scheduler, Updatable } from "./scheduler.js";

/** Catches a blocking call made without `yield*`, which would do nothing at all: it has not begun by the update phase. */
export class UnawaitedCalls implements Updatable {
  readonly path = "blocking calls";
  updatePending = 0;
  private readonly calls: { caller: Named; callee: Named; method: string }[] = [];

  constructor(private readonly scheduler: Scheduler) {}

  made(callee: Named, method: string): void {
    const caller = this.scheduler.current;
    if (caller === undefined) return;
    if (this.updatePending === 0) {
      // A run that failed may have left some.
      this.calls.length = 0;
      this.scheduler.requestUpdate(this);
    }
    this.calls.push({ caller, callee, method });
  }

  begun(callee: Named): void {
    const index = this.calls.findLastIndex((call) => call.callee === callee);
    if (index >= 0) this.calls.splice(index, 1);
  }

  update(): void {
    const call = this.calls.pop();
    if (call === undefined) return;
    const { caller, callee, method } = call;
    throw new ModelError(
      `${caller.path} calls ${callee.path}.${method}() and does not wait for it. A thread must use yield*.`,
    );
  }
}
