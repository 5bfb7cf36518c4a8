import { Container } from "../container.js";
import { ModelError } from "../errors.js";
import type { Process } from "../processes/process.js";
import type { Blocking } from "../scheduling/wait.js";
import { int } from "../state/types.js";

const NOBODY = -1;

/** A lock that one process holds at a time. Locking it again while holding it changes nothing. */
export class Mutex extends Container {
  readonly unlocked = this.event("unlocked");
  private readonly holder = this.state("holder", int(32), NOBODY, { internal: true });

  get locked(): boolean {
    return this.holder.value !== NOBODY;
  }

  lock(): Blocking {
    this.simulation.scheduler.unawaited.made(this, "lock");
    return this.lockWhenFree();
  }

  tryLock(): boolean {
    const { id } = this.caller();
    if (!this.locked) this.holder.value = id;
    return this.holder.value === (id | 0);
  }

  unlock(): void {
    const { id, path } = this.caller();
    if (this.holder.value !== (id | 0)) throw new ModelError(`${path} unlocks ${this.path}, which it does not hold.`);
    this.holder.value = NOBODY;
    this.unlocked.notify();
  }

  private *lockWhenFree(): Blocking {
    this.simulation.scheduler.unawaited.begun(this);
    while (!this.tryLock()) yield this.unlocked;
  }

  private caller(): Process {
    const process = this.simulation.currentProcess;
    if (process === undefined) throw new ModelError(`Only a process can lock or unlock ${this.path}.`);
    return process;
  }
}
