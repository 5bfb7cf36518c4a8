import { types } from "node:util";
import { ModelError } from "../errors.js";
import type { Scope } from "../hierarchy.js";
import type { Blocking, Wait } from "../scheduling/wait.js";
import { type ControlOptions, Process, type ProcessOptions, Unwind } from "./process.js";
import { type ProcessImage, Status } from "./waiter.js";

/** Each generator function has a prototype of its own, so finding `next` on thousands of threads would swamp V8's caches. */
// eslint-disable-next-line @typescript-eslint/unbound-method
const resume = delegateTo<unknown>([]).next;

function* delegateTo<Result>(code: Blocking<Result>): Generator<Wait, Result, void> {
  return yield* code;
}

/** A generator that runs once and yields whenever it waits. */
export class ThreadProcess<Result = void> extends Process {
  private generator: Generator<Wait, Result | undefined, void> | undefined = undefined;
  private result: Result | undefined = undefined;

  constructor(
    parent: Scope,
    name: string,
    options: ProcessOptions,
    private readonly body: () => Blocking<Result>,
  ) {
    super(parent, name, options);
    this.scheduler.processes.add(this);
  }

  /** True between its first activation and its end, when no snapshot can copy it. */
  get live(): boolean {
    return this.generator !== undefined;
  }

  /** Waits until the thread has ended. Gives what it returned, or undefined if it was killed. */
  *join(): Blocking<Result | undefined> {
    if (this.scheduler.current === this) throw new ModelError(`${this.path} cannot wait for its own end.`);
    if (!this.finished) yield this.terminated;
    return this.result;
  }

  /** Throws an error in the thread at once, from where it waits. A thread that has not begun, or has ended, ignores it. */
  throw(error: unknown, options?: ControlOptions): void {
    const threads = this.family(options).filter((process) => process instanceof ThreadProcess);
    const running = threads.find((thread) => thread.executing);
    if (running) throw new ModelError(`${running.path} is running, so nothing can be thrown into it.`);
    for (const thread of threads) thread.receive(error);
  }

  execute(): void {
    if ((this.status !== Status.Runnable || this.resets !== undefined) && !this.admit()) return;
    try {
      this.conclude(resume.call(this.generator ?? this.begin()) as IteratorResult<Wait, Result>);
    } catch (error) {
      this.recover(error);
    }
  }

  override restore(image: ProcessImage): void {
    super.restore(image);
    this.generator = undefined;
    if (!this.finished) this.result = undefined;
  }

  protected override admit(): boolean {
    const inReset = this.is(Status.HeldInReset) || this.resets?.some((reset) => reset.active) === true;
    if (inReset && this.runnable && this.live) this.status |= Status.Restarting;
    return super.admit();
  }

  protected override unwind(): void {
    const { generator } = this;
    this.generator = undefined;
    if (generator?.return(undefined).done === false) {
      throw new ModelError("A thread must not wait in a finally block while it is being killed or reset.");
    }
  }

  private receive(error: unknown): void {
    const { generator } = this;
    if (generator === undefined) return;
    this.preempt(() => {
      try {
        this.conclude(generator.throw(error));
      } catch (thrown) {
        this.recover(thrown);
      }
    });
  }

  private conclude(step: IteratorResult<Wait, Result | undefined>): void {
    if (this.status !== Status.Runnable && this.heedInterrupt()) return;
    if (step.done === true) {
      this.result = step.value;
      this.finish();
    } else {
      this.waitFor(step.value);
    }
  }

  private recover(error: unknown): void {
    if (!(error instanceof Unwind && this.heedInterrupt())) throw error;
  }

  private begin(): Generator<Wait, Result | undefined, void> {
    const code = this.body() as Partial<Blocking<Result>> | undefined;
    if (code?.[Symbol.iterator] !== undefined) {
      return (this.generator = types.isGeneratorObject(code)
        ? (code as Generator<Wait, Result, void>)
        : delegateTo(code as Blocking<Result>));
    }
    throw new ModelError("A thread's body must be a generator function: function* () { ... }.");
  }
}

/** Waits until all of some processes have ended. */
export function* joinAll(...processes: Process[]): Blocking {
  for (const process of processes) if (!process.finished) yield process.terminated;
}

export function spawnThread<Result>(
  parent: Scope,
  body: () => Blocking<Result>,
  options: ProcessOptions = {},
): ThreadProcess<Result> {
  return new ThreadProcess(parent, `thread#${++parent.simulation.scheduler.processes.unnamed}`, options, body);
}
