import { ThreadProcess } from "../processes/thread.js";
import { Event } from "../scheduling/event.js";
import type { Blocking } from "../scheduling/wait.js";
import type { StatePart } from "../state/store.js";
import { ticks } from "../time.js";
import type { Connection } from "./connection.js";
import type { Payload } from "./payload.js";
import { ACCEPTED, type Phase, type Sync } from "./protocol.js";

/** Lets a blocking initiator use a non-blocking target, and the other way round. */
export class Adapter implements StatePart<undefined> {
  /** The blocking calls under way, each with the phases that the target has sent and the call has not yet taken. */
  private readonly calls = new Map<Payload, { phase: Phase; time: number }[]>();
  /** Whether the request of a blocking call is under way. */
  private busy = false;
  private readonly progress: Event;

  constructor(private readonly connection: Connection) {
    const { parent, name } = connection.target;
    this.progress = new Event(parent, `${name}.progress`);
    parent.simulation.state.keep(this);
  }

  awaits(payload: Payload): boolean {
    return this.calls.has(payload);
  }

  /** Makes a blocking call out of the four phases. It returns at the time of the response. */
  *callInPhases(payload: Payload, delay: number): Blocking<number> {
    if (delay > 0) yield ticks(delay);
    while (this.busy) yield this.progress;
    this.busy = true;
    this.calls.set(payload, []);
    // The phases run in a thread of their own, so that a caller which is killed does not leave the target stuck.
    const phases = this.spawn(() => this.runPhases(payload));
    try {
      yield* phases.join();
    } finally {
      if (!phases.finished) payload.abandonedBy = phases.simulation.currentProcess;
    }
    return 0;
  }

  /** Stands in for the backward handler of an initiator that made a blocking call. */
  readonly backward = (payload: Payload, phase: Phase, delay: number): Sync => {
    if (phase.startsWith("custom:")) return ACCEPTED;
    this.calls.get(payload)?.push({ phase, time: this.now + delay });
    this.progress.notify();
    return phase === "begin-response" ? { status: "completed", delay } : ACCEPTED;
  };

  /** Stands in for the forward handler of a target that has only a blocking one. */
  readonly forward = (payload: Payload, phase: Phase, delay: number): Sync => {
    const { transport, blockingTransport } = this.connection.target.handlers;
    if (phase === "end-response") this.progress.notify();
    if (phase !== "begin-request") return ACCEPTED;
    if (transport !== undefined) return { status: "completed", delay: transport(payload, delay) };
    if (blockingTransport !== undefined) this.spawn(() => this.respond(payload, blockingTransport(payload, delay)));
    return ACCEPTED;
  };

  // A thread is live whenever there is anything to keep, so no snapshot holds more than this.
  capture(): undefined {
    return undefined;
  }

  restore(): void {
    this.calls.clear();
    this.busy = false;
  }

  matches(): boolean {
    return !this.busy && this.calls.size === 0;
  }

  private get now(): number {
    return this.connection.target.parent.simulation.now;
  }

  /** The thread belongs to the target's socket, and not to the process that happens to be running. */
  private spawn(body: () => Blocking): ThreadProcess {
    const { parent, name, driver } = this.connection.target;
    const thread = new ThreadProcess(parent, `${name}#${++parent.simulation.scheduler.processes.unnamed}`, {}, body);
    thread.spawner = undefined;
    thread.driver = driver;
    return thread;
  }

  private *runPhases(payload: Payload): Blocking {
    const sync = this.connection.forward(payload, "begin-request", 0);
    if (sync.status !== "accepted")
      this.backward(payload, sync.status === "updated" ? sync.phase : "begin-response", sync.delay);
    if (sync.status === "updated" && sync.phase === "begin-response")
      this.connection.forward(payload, "end-response", sync.delay);
    const first = yield* this.nextPhase(payload);
    this.busy = false;
    this.progress.notify();
    if (first === "end-request") yield* this.nextPhase(payload);
    this.calls.delete(payload);
  }

  private *nextPhase(payload: Payload): Blocking<Phase> {
    let next;
    while ((next = this.calls.get(payload)?.shift()) === undefined) yield this.progress;
    if (next.time > this.now) yield ticks(next.time - this.now);
    return next.phase;
  }

  private *respond(payload: Payload, call: Blocking<number>): Blocking {
    const delay = yield* call;
    if (delay > 0) yield ticks(delay);
    while (this.connection.phases.response !== undefined) yield this.progress;
    this.connection.backward(payload, "begin-response", 0);
  }
}
