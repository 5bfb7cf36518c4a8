import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import {
  ACCEPTED,
  allOf,
  anyOf,
  bit,
  type Blocking,
  Clock,
  cycles,
  DelayQueue,
  int,
  joinAll,
  Mutex,
  ns,
  Payload,
  type Phase,
  QuantumKeeper,
  ResolvedSignal,
  Semaphore,
  type ThreadProcess,
  ticks,
} from "../../../kernel/index.js";
import { bench, type Bench } from "../../support/models.js";

// Each model is the twin of the one of its name in models/, where SystemC's output lies too.

function reset({ top, say, until }: Bench) {
  const clock = new Clock(top, "clock", { period: ns(10) }).rising;
  const [high, low] = [top.signal("reset", bit, 1), top.signal("resetLow", bit, 1)];
  const [sync, async] = [{ signal: high }, { signal: low, active: 0, async: true } as const];
  const count = (who: string, stride: number) =>
    function* () {
      try {
        say(who, "starts");
        for (let i = 1; ; i++) {
          yield* cycles(stride);
          say(who, i);
        }
      } finally {
        say(who, "unwound");
      }
    };
  top.clockedThread("synchronous", { clock, reset: sync }, count("synchronous", 1));
  top.clockedThread("asynchronous", { clock, reset: async }, count("asynchronous", 1));
  top.clockedThread("both", { clock, reset: [sync, async] }, count("both", 3));
  top.thread("sleeper", { reset: [sync, async] }, function* () {
    for (say("sleeper", "starts"); ; say("sleeper", "wakes")) yield ns(13);
  });
  const [never, ran] = [top.event("never"), top.event("ran")];
  top.method("witness", { on: ran, initialize: false }, () => say("method", "ran"));
  top.method("method", { reset: async }, () => {
    ran.notify(ns(1));
    top.nextTrigger(anyOf(never).within(ns(45)));
  });
  top.thread("stimulus", function* () {
    for (const at of [15, 42, 44, 59, 71, 93, 96, 120, 141]) {
      yield until(at);
      const signal = at < 90 ? high : low;
      signal.write(signal.read() ^ 1);
    }
  });
}

function control({ top, say, until }: Bench) {
  const [tick, a, b] = ["tick", "a", "b"].map((name) => top.event(name));
  top.thread("ticker", function* () {
    for (; ; tick.notify()) yield ns(10);
  });
  const ticked = top.thread("ticked", function* () {
    try {
      for (say("ticked", "starts"); ;) {
        try {
          yield tick;
          say("ticked", "wakes");
        } catch (error) {
          say("ticked", "catches", (error as Error).message);
        }
      }
    } finally {
      say("ticked", "unwound");
    }
  });
  const timed = top.thread("timed", function* () {
    for (; ; say("timed", "wakes")) yield ns(17);
  });
  const method = top.method("method", { on: tick, initialize: false }, () => say("method", "runs"));
  const lister = top.thread("lister", function* () {
    for (; ; say("lister", "wakes")) yield allOf(a, b);
  });
  top.thread("mourner", function* () {
    yield ticked.wasReset;
    say("mourner", "reset");
    yield ticked.terminated;
    say("mourner", "terminated");
  });
  const script: Record<number, () => unknown> = {
    15: () => [ticked.suspend(), timed.suspend(), method.suspend()],
    35: () => [ticked.resume(), timed.resume(), method.resume()],
    42: () => ticked.suspend(),
    44: () => ticked.resume(),
    55: () => [ticked.disable(), method.disable(), a.notify(), lister.disable(), b.notify()],
    75: () => [ticked.enable(), method.enable(), lister.enable()],
    77: () => b.notify(),
    85: () => [ticked.reset(), method.reset(), say("ticked", "reset has returned")],
    95: () => ticked.syncResetOn(),
    115: () => ticked.syncResetOff(),
    125: () => ticked.throw(new Error("trouble")),
    133: () => [a.notify(), b.notify(), lister.suspend()],
    134: () => lister.resume(),
    135: () => [ticked.kill(), method.kill(), timed.kill(), say("ticked", "kill has returned", ticked.finished)],
  };
  top.thread("controller", function* () {
    for (const [at, act] of Object.entries(script)) {
      yield until(Number(at));
      act();
    }
  });
}

function spawn({ top, say }: Bench) {
  const poke = top.event("poke");
  function* work(time: number) {
    say(`worker${time}`, "starts");
    yield ns(time);
    return 2 * time;
  }
  function* nest(depth: number): Blocking {
    try {
      if (depth > 0) top.spawn(() => nest(depth - 1));
      for (yield ns(depth + 1); ; yield ns(4)) say("nest", depth);
    } finally {
      say("nest", "unwound");
    }
  }
  top.thread("parent", function* () {
    say("parent", yield* top.spawn(() => work(3)).join());
    yield* joinAll(
      top.spawn(() => work(5)),
      top.spawn(() => work(2)),
    );
    say("parent", "joined");

    const method = top.method("method", { on: poke, initialize: false }, () => say("method", "runs"));
    poke.notify(ns(1));
    yield ns(2);
    method.kill();
    poke.notify();

    const family = top.spawn(() => nest(2));
    yield ns(4);
    family.suspend({ descendants: true });
    yield ns(10);
    family.resume();
    yield ns(6);
    family.kill({ descendants: true });

    const self: ThreadProcess = top.spawn(function* () {
      self.suspend();
      yield self.resumed;
      say("self", "resumed");
      try {
        self.kill();
        say("self", "survives");
      } finally {
        say("self", "unwound");
      }
    });
    yield ns(2);
    self.resume();
  });
}

function channels({ top, say }: Bench) {
  const [bus, wire] = [new ResolvedSignal(top, "bus", 4), new ResolvedSignal(top, "wire")];
  const [wide, pulse] = [top.signal("wide", int(40)), top.buffer("pulse", bit)];
  const [mutex, semaphore, late] = [new Mutex(top, "mutex"), new Semaphore(top, "semaphore", 2), top.event("late")];
  ["01XZ ZZZZ 0000 ZZ11", "0000 1111 XXXX ZZZZ"].forEach((values, start) =>
    top.spawn(function* () {
      yield ns(start + 1);
      for (const value of values.split(" ")) {
        bus.write(value);
        wire.write(value[3]);
        yield ns(2);
      }
    }),
  );
  for (let i = 0; i < 4; i++) {
    top.spawn(function* () {
      yield ns(20 + 4 * i);
      say(`user${i}`, "tries", mutex.tryLock());
      yield* mutex.lock();
      say(`user${i}`, "locks");
      yield ns(5);
      mutex.unlock();
      yield* semaphore.wait();
      say(`user${i}`, "enters", semaphore.value);
      yield ns(12);
      semaphore.post();
    });
  }
  top.method("watch", { on: [bus, wire, wide, pulse] }, () => {
    const events = [bus.changed, wire.rising, wire.falling, pulse.rising];
    say("watch", bus.read(), wire.read(), wide.read(), ...events.map((event) => event.triggered));
  });
  top.thread("others", function* () {
    yield ns(12);
    wide.write(0x8000000001n);
    for (let i = 0; i < 2; i++, pulse.write(1)) yield ns(1);
    late.notify(ns(3));
    for (let i = 0; i < 2; i++, say("others", late.triggered, this.timedOut)) yield anyOf(late).within(ns(2));
    yield ns(0);
    say("others", late.triggered);
  });
}

function phases({ top, say, simulation }: Bench) {
  const NS = simulation.ticks(ns(1));
  const inSystemC = (phase: Phase) =>
    phase
      .toUpperCase()
      .replace("-", "_")
      .replace(/UEST|ONSE/, "");
  const done = top.event("done");
  const toTarget = new DelayQueue<[Payload, Phase]>(top, "toTarget", (sent) => void target.backward(...sent, NS));
  const toInitiator = new DelayQueue<[Payload, Phase]>(top, "toInitiator", ([payload, phase]) => {
    say("initiator", payload.address, inSystemC(phase));
    if (phase !== "begin-response") return;
    out.forward(payload, "end-response", NS);
    done.notify(ns(1));
  });
  const target = top.targetSocket("in", {
    forward(payload, phase, delay) {
      const style = payload.address;
      say("target", style, inSystemC(phase), delay / NS);
      if (phase === "end-response") return { status: "completed", delay };
      if (style === 0) toTarget.add([payload, "end-request"], ticks(delay + 2 * NS));
      if (style <= 2) toTarget.add([payload, "begin-response"], ticks(delay + 7 * NS));
      if (style === 0 || style === 2) return ACCEPTED;
      if (style === 4) return { status: "completed", delay: delay + 3 * NS };
      return { status: "updated", phase: style === 1 ? "end-request" : "begin-response", delay: delay + 3 * NS };
    },
  });
  const out = top.initiatorSocket("out", {
    backward(payload, phase, delay) {
      toInitiator.add([payload, phase], ticks(delay));
      return ACCEPTED;
    },
  });
  out.bind(target);
  top.thread("inPhases", function* () {
    const payload = new Payload();
    for (let style = 0; style <= 4; style++) {
      payload.address = style;
      const sync = out.forward(payload, "begin-request", style * NS);
      if (sync.status === "updated") toInitiator.add([payload, sync.phase], ticks(sync.delay));
      yield sync.status === "completed" ? ticks(sync.delay) : done;
      say("initiator", style, "done");
    }
  });

  const blockingOut = top.initiatorSocket("blockingOut");
  const keeper = new QuantumKeeper(top, "keeper", ns(25));
  blockingOut.bind(
    top.targetSocket("blockingIn", {
      *blockingTransport({ address }, delay) {
        if (address !== 5) return delay + 7 * NS;
        yield ticks(delay + NS);
        return 0;
      },
    }),
  );
  top.thread("runningAhead", function* () {
    yield ns(100);
    keeper.reset();
    for (let i = 0; i < 12; i++) {
      keeper.offset = yield* blockingOut.blockingTransport(new Payload("ignore", i), keeper.offset);
      keeper.advance(ns(2));
      say("ahead", i, keeper.localTime / NS, keeper.needsSync);
      if (keeper.needsSync) yield keeper.sync();
    }
  });
}

test.each([
  ["reset", reset, 200],
  ["control", control, 170],
  ["spawn", spawn, 60],
  ["channels", channels, 80],
  ["phases", phases, 300],
] as const)("the %s model logs what it logs under SystemC", (name, build, length) => {
  const model = bench();
  build(model);
  model.simulation.run(ns(length));
  expect(model.log()).toEqual(
    readFileSync(join(import.meta.dirname, "models", `${name}.txt`), "utf8")
      .trimEnd()
      .split("\n"),
  );
});
