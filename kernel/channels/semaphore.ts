import { Container } from "../container.js";
import { ModelError } from "../errors.js";
import type { Scope } from "../hierarchy.js";
import type { Blocking } from "../scheduling/wait.js";
import { uint } from "../state/types.js";

/** A count of permits. */
export class Semaphore extends Container {
  readonly posted = this.event("posted");
  private readonly permits = this.state("permits", uint(32));

  constructor(parent: Scope, name: string, permits: number) {
    super(parent, name);
    if (permits >>> 0 !== permits) throw new ModelError(`${this.path} cannot start with ${permits} permits.`);
    this.permits.value = permits;
  }

  get value(): number {
    return this.permits.value;
  }

  wait(): Blocking {
    this.simulation.scheduler.unawaited.made(this, "wait");
    return this.waitForPermit();
  }

  tryWait(): boolean {
    if (this.permits.value === 0) return false;
    this.permits.value--;
    return true;
  }

  post(): void {
    this.permits.value++;
    this.posted.notify();
  }

  private *waitForPermit(): Blocking {
    this.simulation.scheduler.unawaited.begun(this);
    while (!this.tryWait()) yield this.posted;
  }
}
