import { ModelError } from "../errors.js";
import type { Scope } from "../hierarchy.js";
import { Module } from "../module.js";
import type { Port } from "../ports/port.js";
import type { Blocking } from "../scheduling/wait.js";
import { lastAtOrBelow } from "../search.js";
import { type Duration, ticks } from "../time.js";
import type { Payload } from "./payload.js";
import { PhaseRelay } from "./phase-relay.js";
import type { DirectMemory, Phase, Sync } from "./protocol.js";
import type { InitiatorSocket, TargetSocket } from "./sockets.js";

export interface Mapping {
  readonly address: number;
  readonly size: number;
  /** The target's own address for the first byte; 0 by default. */
  readonly offset?: number;
}

interface Route {
  readonly start: number;
  readonly end: number;
  /** What to add to an address to get the target's. */
  readonly shift: number;
  readonly socket: InitiatorSocket;
  readonly targetPath: string;
}

const hex = (address: number): string => `0x${address.toString(16)}`;

/** Passes each transaction to the target at its address. An access that lies in no one range is an address error. */
export class Router extends Module {
  /** Bind any number of initiators to this. */
  readonly socket: TargetSocket = this.targetSocket("socket", {
    transport: (payload, delay) => this.transport(payload, delay),
    blockingTransport: (payload, delay) => this.blockingTransport(payload, delay),
    forward: (payload, phase, delay) => this.forward(payload, phase, delay),
    debug: (payload) => this.debug(payload),
    directMemory: (address) => this.directMemory(address),
  });
  private readonly relay = new PhaseRelay(this);
  /** In order of address. */
  private readonly routes: Route[] = [];
  private readonly outputs = new Map<object, InitiatorSocket>();
  /** For each output, the way by which blocking calls join its queue if the target works only in phases. */
  private readonly detours = new Map<InitiatorSocket, InitiatorSocket>();
  private readonly latency: number;

  /** `latency` is added to each request. */
  constructor(parent: Scope, name: string, { latency = ticks(0) }: { readonly latency?: Duration } = {}) {
    super(parent, name);
    this.latency = this.simulation.ticks(latency);
  }

  /** A target can be mapped more than once. */
  map(target: TargetSocket | Port<TargetSocket>, { address, size, offset = 0 }: Mapping): void {
    if (![address, size - 1, offset, address + size].every((value) => Number.isSafeInteger(value) && value >= 0)) {
      throw new ModelError(`${this.path} cannot map ${target.path} at ${address} with a size of ${size}.`);
    }
    const before = lastAtOrBelow(this.routes, address + size - 1, ({ start }) => start);
    if (before >= 0 && this.routes[before].end > address) {
      const { targetPath, start, end } = this.routes[before];
      throw new ModelError(
        `In ${this.path}, ${target.path} at ${hex(address)} overlaps ${targetPath}, at ${hex(start)} to ${hex(end - 1)}.`,
      );
    }
    const route = { start: address, end: address + size, shift: offset - address, targetPath: target.path };
    this.routes.splice(before + 1, 0, { ...route, socket: this.outputTo(target) });
  }

  private outputTo(target: TargetSocket | Port<TargetSocket>): InitiatorSocket {
    const known = this.outputs.get(target);
    if (known !== undefined) return known;
    const socket: InitiatorSocket = this.initiatorSocket(`output${this.outputs.size}`, {
      backward: (payload, phase, delay) => this.relay.receive(payload, phase, delay),
      invalidateDirectMemory: (from, to) => {
        for (const { start, end, shift } of this.routes.filter((route) => route.socket === socket)) {
          const [first, last] = [Math.max(from - shift, start), Math.min(to - shift, end)];
          if (first < last) this.socket.invalidateDirectMemory(first, last);
        }
      },
    });
    socket.bind(target);
    this.outputs.set(target, socket);
    this.addDetour(socket);
    return socket;
  }

  private addDetour(output: InitiatorSocket): void {
    const queue: TargetSocket = this.targetSocket(`${output.name}Queue`, {
      forward: (payload, phase, delay) =>
        phase === "begin-request"
          ? this.relay.begin(queue, payload, payload.address, output, delay)
          : this.relay.receive(payload, phase, delay),
    });
    const detour = this.initiatorSocket(`${output.name}Detour`);
    detour.bind(queue);
    this.detours.set(output, detour);
  }

  private routeAt(address: number, size: number): Route | undefined {
    const index = lastAtOrBelow(this.routes, address, ({ start }) => start);
    return index >= 0 && address + Math.max(size, 1) <= this.routes[index].end ? this.routes[index] : undefined;
  }

  /** Translates the address, or marks the error. */
  private enter(payload: Payload): Route | undefined {
    const route = this.routeAt(payload.address, payload.span);
    if (route === undefined) payload.response = "address-error";
    else payload.address += route.shift;
    return route;
  }

  private transport(payload: Payload, delay: number): number {
    const { address } = payload;
    const end = this.enter(payload)?.socket.transport(payload, delay + this.latency);
    payload.address = address;
    return end ?? delay + this.latency;
  }

  private *blockingTransport(payload: Payload, delay: number): Blocking<number> {
    const { address } = payload;
    const route = this.enter(payload);
    if (route === undefined) return delay + this.latency;
    const { transport, blockingTransport } = route.socket.target.handlers;
    const detour = (transport ?? blockingTransport) === undefined ? this.detours.get(route.socket) : undefined;
    try {
      return yield* (detour ?? route.socket).blockingTransport(payload, delay + this.latency);
    } finally {
      // The caller may have been reset, and send the payload again. An abandoned one is still the target's.
      if (!payload.wasAbandonedBy(this.simulation.currentProcess)) payload.address = address;
    }
  }

  private forward(payload: Payload, phase: Phase, delay: number): Sync {
    if (phase !== "begin-request") return this.relay.receive(payload, phase, delay);
    const { address } = payload;
    return this.relay.begin(this.socket, payload, address, this.enter(payload)?.socket, delay + this.latency);
  }

  /** A debugger's access may run on from one target into the next. */
  private debug(payload: Payload): number {
    const { address, data } = payload;
    let done = 0;
    for (let route; done < data.length && (route = this.routeAt(address + done, 1));) {
      payload.address = address + done + route.shift;
      payload.data = data.subarray(done, route.end - address);
      const transferred = route.socket.debug(payload);
      done += transferred;
      if (transferred < payload.data.length) break;
    }
    payload.address = address;
    payload.data = data;
    return done;
  }

  private directMemory(address: number): DirectMemory | undefined {
    const route = this.routeAt(address, 1);
    const grant = route?.socket.directMemory(address + route.shift);
    if (route === undefined || grant === undefined) return undefined;
    const start = Math.max(grant.start - route.shift, route.start);
    return {
      ...grant,
      start,
      end: Math.min(grant.end - route.shift, route.end),
      position: grant.position + start + route.shift - grant.start,
      latency: (grant.latency ?? 0) + this.latency,
    };
  }
}
