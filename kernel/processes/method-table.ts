import type { Scheduler } from "../scheduling/scheduler.js";
import { callFromSite, sitesFor } from "./call-sites.js";
import { checkMethodResult, type TabledMethod } from "./method.js";
import { Status } from "./waiter.js";

/**
 * The methods declared before the start, by number from 1. Waking one by its static sensitivity and running it touches
 * only these arrays and its body, which keeps a large model in the cache. Anything unusual goes to the process itself.
 */
export class MethodTable {
  queued = 0;
  readonly statuses: Int32Array;
  /** The methods woken for the next evaluation phase. Each comes at most once. */
  readonly queue: Int32Array;
  private readonly bodies: readonly (() => void)[];
  private readonly sites: Uint8Array;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly methods: readonly TabledMethod[],
  ) {
    this.statuses = new Int32Array(methods.length + 1);
    this.queue = new Int32Array(methods.length);
    this.bodies = [() => undefined, ...methods.map(({ body }) => body)];
    this.sites = sitesFor(this.bodies);
    for (const method of methods) method.enter(this.statuses);
  }

  /** Not for immediate notifications, which come while the queue is being run. */
  trigger(method: number): void {
    const { statuses } = this;
    if (statuses[method] === 0) {
      statuses[method] = Status.Runnable;
      this.queue[this.queued++] = method;
    } else if ((statuses[method] & Status.DeafToStaticSensitivity) === 0) {
      this.methods[method - 1].triggerStatically();
    }
  }

  readonly triggerAll = (methods: readonly number[]): void => {
    for (let i = 0; i < methods.length; i++) this.trigger(methods[i]);
  };

  readonly runQueued = (): void => {
    const { scheduler, statuses, queue, bodies, sites, queued } = this;
    for (let i = 0; i < queued; i++) {
      const method = queue[i];
      scheduler.running = method;
      if (statuses[method] !== Status.Runnable) {
        this.methods[method - 1].execute();
        continue;
      }
      try {
        const result = callFromSite(sites[method], bodies[method]);
        if (result !== undefined) checkMethodResult(result);
      } catch (error) {
        this.methods[method - 1].recover(error);
      }
      if ((statuses[method] as number) === Status.Runnable) statuses[method] = 0;
      else this.methods[method - 1].conclude();
    }
    this.queued = 0;
  };

  queuedMethods(): TabledMethod[] {
    return Array.from(this.queue.subarray(0, this.queued), (method) => this.methods[method - 1]);
  }
}
