import { ModelError } from "../errors.js";
import { Component, type Scope } from "../hierarchy.js";
import { Port } from "../ports/port.js";
import type { StateMemory } from "../state/memory.js";
import type { Payload } from "./payload.js";

/** Leave to access the addresses from `start` up to `end`, exclusive, in a memory directly, until it is invalidated. */
export interface DirectMemory {
  readonly start: number;
  readonly end: number;
  readonly memory: StateMemory;
  /** The position in `memory` of the byte at `start`. */
  readonly position: number;
  readonly readable: boolean;
  readonly writable: boolean;
  readonly executable: boolean;
}

/** What a target does with the calls that reach its socket. */
export interface TargetHandlers {
  /** Carries out a transaction that begins `delay` ticks from now, and returns the delay at which it ends. */
  transport(payload: Payload, delay: number): number;
  /** Reads or writes with no delay, no side effect and no regard to permissions. Returns the bytes transferred. */
  debug?(payload: Payload): number;
  directMemory?(address: number): DirectMemory | undefined;
}

export interface InitiatorHandlers {
  /** Direct access to the addresses from `start` up to `end`, exclusive, is withdrawn. */
  invalidateDirectMemory?(start: number, end: number): void;
}

export class TargetSocket extends Component {
  /** @internal */
  readonly initiators: InitiatorHandlers[] = [];

  constructor(
    parent: Scope,
    name: string,
    /** @internal */
    readonly handlers: TargetHandlers,
  ) {
    super(parent, name);
  }

  invalidateDirectMemory(start = 0, end = Infinity): void {
    for (const initiator of this.initiators) initiator.invalidateDirectMemory?.(start, end);
  }
}

export class InitiatorSocket extends Port<TargetSocket> {
  constructor(
    parent: Scope,
    name: string,
    private readonly handlers: InitiatorHandlers = {},
  ) {
    super(parent, name);
  }

  /** Sends a transaction that begins `delay` ticks from now, and returns the delay at which it ends. */
  transport(payload: Payload, delay = 0): number {
    const { target } = this;
    payload.response = "incomplete";
    const end = target.handlers.transport(payload, delay);
    if (end >= delay) return end;
    throw new ModelError(`${target.path} must return the delay at which a transaction ends, not ${end}.`);
  }

  debug(payload: Payload): number {
    return this.target.handlers.debug?.(payload) ?? 0;
  }

  directMemory(address: number): DirectMemory | undefined {
    return this.target.handlers.directMemory?.(address);
  }

  protected override attach(target: TargetSocket): void {
    if (!(target instanceof TargetSocket)) throw new ModelError(`${this.path} must be bound to a target socket.`);
    target.initiators.push(this.handlers);
  }
}
