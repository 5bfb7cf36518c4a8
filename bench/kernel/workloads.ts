import {
  bit,
  type Blocking,
  Clock,
  type Duration,
  type Fifo,
  Module,
  ns,
  type Scope,
  type Signal,
  uint,
} from "../../kernel/index.js";

// These mirror peer.cpp, module for module.

const u32 = uint(32);

function xorshift(x: number): number {
  x ^= x << 13;
  x ^= x >>> 17;
  return x ^ (x << 5);
}

class Register extends Module {
  readonly clock = this.input("clock", bit);
  readonly d = this.input("d", u32);
  readonly q = this.output("q", u32);

  constructor(parent: Scope, name: string) {
    super(parent, name);
    this.method("tick", { on: this.clock.rising, initialize: false }, () => this.q.write(xorshift(this.d.read())));
  }
}

class Gate extends Module {
  readonly a = this.input("a", u32);
  readonly y = this.output("y", u32);

  constructor(parent: Scope, name: string) {
    super(parent, name);
    this.method("evaluate", { on: this.a }, () => this.y.write(this.a.read() + 1));
  }
}

class Player extends Module {
  readonly turn = this.event("turn");
  other: Player = this;
  serves = false;
  hits = 0;

  constructor(parent: Scope, name: string) {
    super(parent, name);
    this.thread("play", () => this.play());
  }

  private *play(): Blocking {
    if (this.serves) this.other.turn.notify(ns(1));
    for (;;) {
      yield this.turn;
      this.hits++;
      this.other.turn.notify(ns(1));
    }
  }
}

class Stage extends Module {
  in: Fifo | undefined = undefined;
  out: Fifo | undefined = undefined;
  value = 1;

  constructor(parent: Scope, name: string) {
    super(parent, name);
    this.thread("pump", () => this.pump());
  }

  /** Blocks on the FIFOs' events, as the modelling guide advises for a hot loop. */
  protected *pump(): Blocking {
    for (;;) {
      if (this.in === undefined) yield ns(1);
      else while (this.in.available === 0) yield this.in.written;
      this.value = xorshift(this.in === undefined ? this.value : this.in.take());
      if (this.out !== undefined) while (!this.out.tryWrite(this.value)) yield this.out.wasRead;
    }
  }
}

class DelegatingStage extends Stage {
  /** The same with blocking calls, which are shorter to write but which V8 cannot inline. */
  protected override *pump(): Blocking {
    for (;;) {
      if (this.in === undefined) yield ns(1);
      this.value = xorshift(this.in === undefined ? this.value : yield* this.in.read());
      if (this.out !== undefined) yield* this.out.write(this.value);
    }
  }
}

class Timer extends Module {
  constructor(
    parent: Scope,
    name: string,
    public random: number,
  ) {
    super(parent, name);
    this.thread("sleep", () => this.sleep());
  }

  private *sleep(): Blocking {
    for (;;) {
      this.random = xorshift(this.random);
      yield ns(1 + (this.random & 0xffff));
    }
  }
}

export interface Workload {
  /** Marks another way to write one of the peer's workloads, which is shown but held to no target. */
  readonly variantOf?: string;
  readonly length: Duration;
  /** Builds the model, and returns what gives its checksum after the run. */
  readonly build: (top: Module) => () => number;
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => (total + value) >>> 0, 0);
const several = <T>(length: number, make: (i: number) => T): T[] => Array.from({ length }, (_, i) => make(i));

export function addRegister(top: Module, name: string, clock: Clock, d: Signal, q: Signal): void {
  const register = new Register(top, name);
  register.clock.bind(clock);
  register.d.bind(d);
  register.q.bind(q);
}

function chainOf(Kind: typeof Stage): Workload {
  return {
    length: ns(1e6),
    build(top) {
      const stages = several(16, (i) => new Kind(top, `stage${i}`));
      for (let i = 1; i < 16; i++) stages[i].in = stages[i - 1].out = top.fifo(`fifo${i}`, u32, 4);
      return () => stages[15].value >>> 0;
    },
  };
}

export const WORKLOADS: Readonly<Record<string, Workload>> = {
  registers: {
    length: ns(500e3),
    build(top) {
      const clock = new Clock(top, "clock", { period: ns(10) });
      const wires = several(1000, (i) => top.signal(`wire${i}`, u32, i + 1));
      wires.forEach((wire, i) => addRegister(top, `register${i}`, clock, wire, wires[(i + 1) % 1000]));
      return () => sum(wires.map((wire) => wire.read()));
    },
  },
  ripple: {
    length: ns(4e6),
    build(top) {
      const clock = new Clock(top, "clock", { period: ns(10) });
      const wires = several(65, (i) => top.signal(`wire${i}`, u32));
      for (let i = 0; i < 64; i++) {
        const gate = new Gate(top, `gate${i}`);
        gate.a.bind(wires[i]);
        gate.y.bind(wires[i + 1]);
      }
      addRegister(top, "register", clock, wires[64], wires[0]);
      return () => wires[64].read();
    },
  },
  pingpong: {
    length: ns(15e6),
    build(top) {
      const [a, b] = [new Player(top, "a"), new Player(top, "b")];
      [a.other, b.other] = [b, a];
      a.serves = true;
      return () => a.hits + b.hits;
    },
  },
  fifos: chainOf(Stage),
  timers: {
    length: ns(15e6),
    build(top) {
      const timers = several(10_000, (i) => new Timer(top, `timer${i}`, i + 1));
      return () => sum(timers.map((timer) => timer.random));
    },
  },
  "fifos-delegating": { ...chainOf(DelegatingStage), variantOf: "fifos" },
};
