import { listOf, ZeroDelayLoopError } from "../errors.js";
import type { Named } from "../hierarchy.js";
import type { EventLoop } from "./event-loop.js";
import type { Scheduler } from "./scheduler.js";

/** For how many delta cycles before the limit the culprits are noted. */
const WINDOW = 1000;

/** Ends an instant that goes on for too long, naming the processes and channels that keep it going. */
export class LoopDetector {
  /** From this many delta cycles on, the scheduler shows it each one. */
  readonly suspicious: number;
  private readonly processes = new Set<Named>();
  private readonly channels = new Set<Named>();

  constructor(
    private readonly scheduler: Scheduler,
    private readonly loop: EventLoop,
  ) {
    const limit = scheduler.deltaLimit;
    this.suspicious = Math.ceil(Math.max(limit - WINDOW, limit / 2));
  }

  inspectCycle(rounds: number): void {
    const { runnable, runnableCount, settling } = this.scheduler;
    const due = [...this.loop.methods.queuedMethods(), ...runnable.slice(0, runnableCount)];
    if (rounds === this.suspicious) this.forget();
    if (rounds >= this.scheduler.deltaLimit) throw this.error("delta cycles");
    for (const process of due.length > 0 ? due : settling) this.processes.add(process);
  }

  inspectUpdates(): void {
    const { updates, updateCount } = this.scheduler;
    for (const channel of [...this.loop.signals.queuedSignals(), ...updates.slice(0, updateCount)])
      this.channels.add(channel);
  }

  /** Takes how many activations immediate notifications have added to one evaluation phase, and the latest of them. */
  inspectChain(length: number, latest: readonly Named[]): void {
    if (length < this.scheduler.deltaLimit + this.scheduler.processes.count) return;
    this.forget();
    for (const process of latest) this.processes.add(process);
    this.scheduler.current = undefined;
    throw this.error("immediate notifications");
  }

  /** For channels whose updates ask for further updates. */
  endlessUpdates(channel: Named): ZeroDelayLoopError {
    this.forget();
    this.channels.add(channel);
    return this.error("updates in one phase");
  }

  private forget(): void {
    this.processes.clear();
    this.channels.clear();
  }

  private error(steps: string): ZeroDelayLoopError {
    const { timeBase, now } = this.scheduler;
    const [processes, channels] = [this.processes, this.channels].map((set) =>
      listOf([...set].map(({ path }) => path)),
    );
    return new ZeroDelayLoopError(
      `Time is stuck at ${timeBase.format(now)}, after ${this.scheduler.deltaLimit} ${steps}.\n` +
        (processes === "" ? "" : `  Still running: ${processes}\n`) +
        (channels === "" ? "" : `  Still changing: ${channels}\n`) +
        "Break the zero-delay loop, or raise deltaLimit.",
    );
  }
}
