import { ModelError } from "./errors.js";
import type { Named, Scope } from "./hierarchy.js";
import type { Module } from "./module.js";
import type { Port } from "./ports/port.js";
import { ThreadProcess } from "./scheduling/process.js";
import { captureSchedule, restoreSchedule, sameSchedule, type ScheduleImage } from "./scheduling/schedule-image.js";
import { type RunResult, Scheduler } from "./scheduling/scheduler.js";
import { type StateImage, StateStore } from "./state/store.js";
import { type Duration, ps, TimeBase } from "./time.js";

export interface SimulationOptions {
  /** The length of a tick; 1 ps by default. */
  readonly resolution?: Duration;
  /** How many delta cycles at one instant count as a zero-delay loop; a million by default. */
  readonly deltaLimit?: number;
  /** A simulation that is no longer needed, whose memory this one takes over. Far quicker than new memory. */
  readonly recycle?: Simulation;
}

/** A copy of one simulation's declared state and of everything pending in it. */
export interface Snapshot {
  readonly simulation: Simulation;
  readonly state: StateImage;
  readonly schedule: ScheduleImage;
}

/** The root of a model, and the handle that runs it. Simulations share nothing with each other. */
export class Simulation implements Scope {
  readonly path = "";
  readonly children = new Map<string, Named>();
  /** Every module, in order of creation. */
  readonly modules: Module[] = [];
  readonly state: StateStore;
  /** @internal */
  readonly scheduler: Scheduler;
  private readonly ports: Port<object>[] = [];
  private phase: "building" | "ready" | "running" | "failed" | "recycled" = "building";

  constructor({ resolution = ps(1), deltaLimit = 1_000_000, recycle }: SimulationOptions = {}) {
    this.scheduler = new Scheduler(new TimeBase(resolution), deltaLimit);
    this.state = recycle === undefined ? new StateStore() : recycle.handOverMemory();
  }

  get simulation(): this {
    return this;
  }

  /** The current time, in ticks. */
  get now(): number {
    return this.scheduler.now;
  }

  /** How many delta cycles have completed at the current time. */
  get delta(): number {
    return this.scheduler.delta;
  }

  /** Whether nothing is left to happen. */
  get idle(): boolean {
    return this.phase !== "building" && this.scheduler.idle;
  }

  ticks(duration: Duration): number {
    return this.scheduler.timeBase.ticks(duration);
  }

  formatTime(ticks = this.now): string {
    return this.scheduler.timeBase.format(ticks);
  }

  /** Checks the bindings and fixes the structure. The first run or snapshot does this by itself. */
  elaborate(): void {
    if (this.phase !== "building") return;
    const unbound = this.ports.filter((port) => !port.connected).map((port) => port.path);
    if (unbound.length > 0) throw new ModelError(`These ports are not bound: ${unbound.join(", ")}.`);
    for (const port of this.ports) port.resolve();
    this.scheduler.initialize();
    this.state.seal();
    this.phase = "ready";
  }

  /** Runs for a time, or until nothing is left to happen. What is due at the very end is left for the next run. */
  run(duration?: Duration): RunResult {
    return this.runUntil(duration === undefined ? Infinity : this.now + this.ticks(duration));
  }

  /** As `run`, up to a time in ticks. */
  runUntil(end: number): RunResult {
    if (end > Number.MAX_SAFE_INTEGER && end !== Infinity) throw this.scheduler.timeBase.outOfRange("The run's end");
    if (!(end >= this.now) || Math.floor(end) !== end) {
      throw new ModelError(`A run must end at a whole tick, ${this.now} or later, not at ${end}.`);
    }
    this.expectReady("run");
    this.phase = "running";
    try {
      const result = this.scheduler.run(end);
      this.phase = "ready";
      return result;
    } catch (error) {
      this.phase = "failed";
      throw error;
    }
  }

  /** Makes the run return at the end of this delta cycle. The next run goes on from there. */
  pause(): void {
    this.scheduler.pauseRequested = true;
  }

  /** The paths of the threads that have begun and not ended. While there is one, no snapshot can be taken. */
  liveThreads(): string[] {
    return this.scheduler.processes
      .filter((process) => process instanceof ThreadProcess && process.live)
      .map((process) => process.path);
  }

  snapshot(): Snapshot {
    this.expectReady("take a snapshot");
    const live = this.liveThreads();
    if (live.length > 0) throw new ModelError(`A snapshot cannot copy the running thread ${live.join(", ")}.`);
    return { simulation: this, state: this.state.capture(), schedule: captureSchedule(this.scheduler) };
  }

  restore(snapshot: Snapshot): void {
    if (snapshot.simulation !== this) throw new ModelError("A snapshot can only be restored to its own simulation.");
    if (this.phase === "failed") this.phase = "ready";
    this.expectReady("restore a snapshot");
    restoreSchedule(this.scheduler, snapshot.schedule);
    this.state.restore(snapshot.state);
  }

  /** Whether the simulation now stands exactly where it stood at a snapshot. */
  matches(snapshot: Snapshot): boolean {
    return (
      this.state.matches(snapshot.state) &&
      this.liveThreads().length === 0 &&
      sameSchedule(captureSchedule(this.scheduler), snapshot.schedule)
    );
  }

  /** @internal */
  addModule(module: Module): void {
    this.expectBuilding(module);
    this.modules.push(module);
  }

  /** @internal */
  addPort(port: Port<object>): void {
    this.expectBuilding(port);
    this.ports.push(port);
  }

  private handOverMemory(): StateStore {
    if (this.phase === "running" || this.phase === "recycled") this.expectReady("be recycled");
    this.phase = "recycled";
    return new StateStore(this.state.release());
  }

  private expectBuilding(component: Named): void {
    if (this.phase !== "building")
      throw new ModelError(`${component.path} is created after the simulation has started.`);
  }

  private expectReady(action: string): void {
    this.elaborate();
    if (this.phase === "ready") return;
    const reason = { running: "it is running", failed: "a run failed", recycled: "it was recycled", building: "" };
    throw new ModelError(`The simulation cannot ${action}: ${reason[this.phase]}.`);
  }
}
