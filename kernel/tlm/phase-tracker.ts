import { ModelError } from "../errors.js";
import type { Named } from "../hierarchy.js";
import type { StatePart } from "../state/store.js";
import type { Payload } from "./payload.js";
import type { Phase } from "./protocol.js";

export type Side = "initiator" | "target";

/** Who sends each phase, and what it may follow. */
const RULES: Readonly<Partial<Record<string, { from: Side; after: readonly (Phase | undefined)[] }>>> = {
  "begin-request": { from: "initiator", after: [undefined] },
  "end-request": { from: "target", after: ["begin-request"] },
  "begin-response": { from: "target", after: ["begin-request", "end-request"] },
  "end-response": { from: "initiator", after: ["begin-response"] },
};

/** Follows the non-blocking transactions between two sockets, and holds both to the base protocol. */
export class PhaseTracker implements StatePart<undefined> {
  /** The transactions whose request or response has begun and not ended. There is at most one of each. */
  request: Payload | undefined = undefined;
  response: Payload | undefined = undefined;
  private readonly phases = new Map<Payload, Phase>();

  constructor(private readonly ends: Readonly<Record<Side, Named>>) {}

  has(payload: Payload): boolean {
    return this.phases.has(payload);
  }

  advance(payload: Payload, phase: Phase, sender: Side): void {
    const rule = RULES[phase];
    const last = this.phases.get(payload);
    const refuse = (why: string): ModelError => {
      const receiver = this.ends[sender === "target" ? "initiator" : "target"];
      return new ModelError(`${this.ends[sender].path} sends ${phase} to ${receiver.path}, ${why}.`);
    };
    if (rule === undefined) {
      if (!phase.startsWith("custom:")) throw refuse("but that is no phase");
      return;
    }
    if (rule.from !== sender) throw refuse(`but only the ${rule.from} may send that`);
    if (!rule.after.includes(last))
      throw refuse(last ? `but the transaction is at ${last}` : "but the transaction is not under way");
    if (phase === "begin-request" && this.request) throw refuse("before the last request has ended");
    if (phase === "begin-response" && this.response) throw refuse("before the last response has ended");
    this.complete(payload);
    if (phase === "begin-request") this.request = payload;
    if (phase === "begin-response") this.response = payload;
    if (phase !== "end-response") this.phases.set(payload, phase);
  }

  complete(payload: Payload): void {
    if (this.request === payload) this.request = undefined;
    if (this.response === payload) this.response = undefined;
    this.phases.delete(payload);
  }

  obstacle(): string | undefined {
    return this.phases.size > 0 ? `the transaction under way from ${this.ends.initiator.path}` : undefined;
  }

  capture(): undefined {
    return undefined;
  }

  restore(): void {
    for (const payload of this.phases.keys()) this.complete(payload);
  }

  matches(): boolean {
    return this.phases.size === 0;
  }
}
