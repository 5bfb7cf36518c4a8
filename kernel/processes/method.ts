import { types } from "node:util";
import { ModelError } from "../errors.js";
import { pathIn, type Scope } from "../hierarchy.js";
import type { Wait } from "../scheduling/wait.js";
import { Process, type ProcessOptions, Unwind } from "./process.js";
import { Status } from "./waiter.js";

/** A function that runs to its end on every activation. */
export class MethodProcess extends Process {
  private nextTrigger: Wait = undefined;

  constructor(
    parent: Scope,
    name: string,
    options: ProcessOptions,
    /** @internal */
    readonly body: () => unknown,
  ) {
    super(parent, name, options);
  }

  /** @internal */
  setNextTrigger(wait: Wait): void {
    this.nextTrigger = wait;
    this.status |= Status.HasNextTrigger;
  }

  execute(): void {
    if (this.status !== Status.Runnable && !this.admit()) return;
    const { body } = this;
    try {
      checkMethodResult(body());
    } catch (error) {
      this.recover(error);
    }
    this.conclude();
  }

  /** @internal */
  conclude(): void {
    if (!this.heedInterrupt()) this.waitFor(this.is(Status.HasNextTrigger) ? this.nextTrigger : undefined);
  }

  /** @internal */
  recover(error: unknown): void {
    if (!(error instanceof Unwind)) throw error;
  }

  protected override unwind(): void {
    this.status &= ~Status.HasNextTrigger;
  }
}

/** A method whose status moves to the method table at elaboration. */
export class TabledMethod extends MethodProcess {
  private statuses: Int32Array | undefined = undefined;

  protected override get status(): number {
    return this.statuses === undefined ? super.status : this.statuses[this.key];
  }

  protected override set status(status: number) {
    if (this.statuses === undefined) super.status = status;
    else this.statuses[this.key] = status;
  }

  /** @internal */
  enter(statuses: Int32Array): void {
    statuses[this.key] = this.status;
    this.statuses = statuses;
  }
}

/** A body such as `() => this.work()` may hide a generator, which would never run. */
export function checkMethodResult(result: unknown): void {
  if (typeof result === "object" && (types.isGeneratorObject(result) || types.isPromise(result)))
    throw new ModelError("A method cannot wait, but its body returns a generator or a promise. Make it a thread.");
}

export function addMethod(parent: Scope, name: string, options: ProcessOptions, body: () => void): Process {
  if (typeof body !== "function" || types.isGeneratorFunction(body) || types.isAsyncFunction(body)) {
    throw new ModelError(
      `The method ${pathIn(parent, name)} needs a plain function. Code that waits belongs in a thread.`,
    );
  }
  const {
    scheduler: { processes },
    structure,
  } = parent.simulation;
  const method = new (structure.fixed ? MethodProcess : TabledMethod)(parent, name, options, body);
  if (method instanceof TabledMethod) method.key = processes.tabled.push(method);
  processes.add(method);
  return method;
}
