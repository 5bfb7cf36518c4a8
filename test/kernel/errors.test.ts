import { expect, test } from "vitest";
import {
  allOf,
  bit,
  Clock,
  cycles,
  Module,
  Mutex,
  ns,
  Payload,
  PrimitiveChannel,
  ProcessError,
  QuantumKeeper,
  Semaphore,
  StarvationError,
  uint,
  valueType,
  ZeroDelayLoopError,
} from "../../kernel/index.js";
import { bench } from "../support/models.js";

function errorOf(build: (top: Module) => unknown) {
  const { top, simulation } = bench({ deltaLimit: 5000 });
  try {
    build(top);
    simulation.run(ns(50), { whenStarved: "throw" });
  } catch (error) {
    return error as Error;
  }
  throw new Error("Nothing went wrong.");
}

test("all the mistakes in binding come at once", () => {
  const { message } = errorOf((top) => {
    const child = new Module(top, "child");
    top.input("a", bit);
    child.initiatorSocket("bus");
    child.multiPort("many");
    child.input("narrow", uint(8)).bind(top.signal("wide", uint(16)));
    const shared = top.signal("shared", bit);
    for (const name of ["x", "y"]) child.output(name, bit).bind(shared);
  });
  expect(message.split("\n")).toEqual([
    "These ports are not bound: top.a, top.child.bus, top.child.many.",
    "top.child.narrow is uint(8), but is bound to top.wide, which is uint(16).",
    expect.stringContaining("top.shared has two drivers: top.child.x and top.child.y."),
  ]);
});

function twoWriters(top: Module, delay: number, writers?: "many") {
  const wire = top.signal("wire", bit, 0, { writers });
  top.method("first", {}, () => wire.write(0));
  top.thread("second", function* () {
    if (delay > 0) yield ns(delay);
    wire.write(0);
  });
}

test.each<[string, (top: Module) => unknown, string]>([
  ["a name used twice", (top) => [top.event("x"), top.input("x", bit)], "The name top.x is used twice."],
  [
    "one among many used twice",
    (top) => [...Array(40).keys(), 3].map((i) => top.event(`e${i}`)),
    "top.e3 is used twice",
  ],
  ["a name with a dot", (top) => new Module(top, "a.b"), '"top.a.b" is not a valid name'],
  ["two processes on one signal", (top) => twoWriters(top, 5), "top.wire has two drivers: top.first and top.second."],
  ["two of many in one delta", (top) => twoWriters(top, 0, "many"), "both top.first and top.second in one delta cycle"],
  [
    "a driver of a clock",
    (top) => top.output("out", bit).bind(new Clock(top, "c", { period: ns(2) })),
    "top.c.oscillator and top.out",
  ],
  ["an edge of a word", (top) => top.signal("word", uint(8)).rising, "top.word is uint(8), so it has no edges"],
  [
    "a port of another simulation",
    (top) => top.input("in", bit).bind(bench().top.signal("s", bit)),
    "in another simulation",
  ],
  ["too few targets", (top) => top.multiPort("m", { least: 2 }).bind({}), "top.m is bound to 1 targets, but needs 2"],
  ["a width too large", () => uint(65), "the width must be 1 to 64 bits"],
  ["a generator as a method", (top) => top.method("m", {}, function* () {}), "top.m needs a plain function"],
  ["a plain function as a thread", (top) => top.thread("t", (() => {}) as never), "must be a generator function"],
  [
    "a number as a wait",
    (top) =>
      top.thread("t", function* () {
        yield 10 as never;
      }),
    "such as ns(10)",
  ],
  [
    "a blocking call with no star",
    (top) => {
      const fifo = top.fifo("f", bit);
      top.thread("t", function* () {
        yield fifo.read() as never;
      });
    },
    "needs yield*",
  ],
  [
    "a module made during a run",
    (top) => top.method("m", {}, () => void new Module(top, "late")),
    "top.late is created after",
  ],
  [
    "a mutex not held",
    (top) => {
      const mutex = new Mutex(top, "mutex");
      top.method("m", {}, () => mutex.unlock());
    },
    "top.m unlocks top.mutex, which it does not hold",
  ],
  [
    "a blocking write that is not waited for",
    (top) => {
      const fifo = top.fifo("f", bit, 1);
      top.method("writer", {}, () => void [fifo.write(0), fifo.write(1)]);
      top.method("reader", { on: fifo.written }, () => void fifo.tryRead());
    },
    "top.writer calls top.f.write() and does not wait for it",
  ],
  [
    "a lock that is not waited for",
    (top) => {
      const mutex = new Mutex(top, "mutex");
      top.method("m", {}, () => void mutex.lock());
    },
    "top.m calls top.mutex.lock() and does not wait",
  ],
  [
    "a permit that is not waited for",
    (top) => {
      const semaphore = new Semaphore(top, "permits", 1);
      top.thread("careless", function* () {
        semaphore.wait();
        yield ns(1);
      });
    },
    "top.careless calls top.permits.wait() and does not wait",
  ],
  [
    "a transaction that is not waited for",
    (top) => {
      const socket = top.initiatorSocket("bus");
      socket.bind(top.targetSocket("target", { transport: (_, delay) => delay }));
      top.method("m", {}, () => void socket.blockingTransport(new Payload()));
    },
    "top.m calls top.bus.blockingTransport() and does not wait",
  ],
  [
    "a generator behind a method",
    (top) => top.method("m", {}, () => cycles(1)),
    "top.m failed at 0 s: A method cannot wait",
  ],
  [
    "a clocked thread with no clock",
    (top) => top.clockedThread("t", {} as never, () => cycles(1)),
    "top.t needs the option clock",
  ],
  [
    "a duration in place of ticks",
    (top) => (new QuantumKeeper(top, "keeper", ns(5)).offset = ns(1) as never),
    "top.keeper must give a delay in whole ticks",
  ],
  [
    "an update that asks for another",
    (top) => {
      class Restless extends PrimitiveChannel {
        update() {
          this.requestUpdate();
        }
      }
      const channel = new Restless(top, "restless");
      top.method("m", {}, () => channel.update());
    },
    "Still changing: top.restless",
  ],
  [
    "a value that cannot be copied",
    () =>
      valueType(
        "secret",
        new (class Secret {
          #n = 0;
          get n() {
            return this.#n;
          }
        })(),
      ),
    "A Secret has #private members",
  ],
])("%s is named", (_, build, message) => {
  expect(errorOf(build).message).toContain(message);
});

test("many writers may take turns", () => {
  expect(errorOf((top) => twoWriters(top, 5, "many"))).toBeInstanceOf(StarvationError);
});

test("a zero-delay loop names its processes and signals, and no others", () => {
  const error = errorOf((top) => {
    const [a, b, start] = ["a", "b", "start"].map((name) => top.signal(name, bit));
    top.method("invert", { on: [a, start] }, () => b.write(start.read() & ~a.read()));
    top.method("copy", { on: b }, () => a.write(b.read()));
    top.thread("bystander", function* () {
      yield ns(7);
      start.write(1);
    });
  });
  expect(error).toBeInstanceOf(ZeroDelayLoopError);
  expect(error.message).toMatch(/stuck at 7 ns/);
  expect(error.message.match(/top\.\w+/g)?.sort()).toEqual(["top.a", "top.b", "top.copy", "top.invert"]);
});

test("so does a loop of immediate notifications", () => {
  const { message } = errorOf((top) => {
    const [ping, pong] = [top.event("ping"), top.event("pong")];
    top.method("a", { on: ping }, () => pong.notify());
    top.method("b", { on: pong }, () => ping.notify());
  });
  expect(message.match(/top\.\w+/g)?.sort()).toEqual(["top.a", "top.b"]);
});

test.each(["method", "thread"])("an exception in a %s carries the time, the process and itself", (kind) => {
  const cause = new RangeError("out of luck");
  const error = errorOf((top) => {
    const fail = () => {
      throw cause;
    };
    const options = { on: new Clock(top, "clock", { period: ns(10), start: ns(12) }), initialize: false };
    if (kind === "method") top.method("victim", options, fail);
    else top.thread("victim", options, fail);
  });
  expect(error).toBeInstanceOf(ProcessError);
  expect(error).toMatchObject({ message: "top.victim failed at 12 ns: out of luck", cause });
});

test("a starved run says who waits on what", () => {
  const { message } = errorOf((top) => {
    const [a, b, fifo] = [top.event("a"), top.event("b"), top.fifo("jobs", bit)];
    top.method("listener", { on: [a, b], initialize: false }, () => {});
    top.thread("worker", () => fifo.read());
    top.thread("joiner", function* () {
      a.notify(ns(3));
      yield allOf(a, b);
    });
  });
  expect(message.split("\n  ")).toEqual([
    "Nothing is left to happen at 3 ns.",
    "top.worker waits for top.jobs.written",
    "top.joiner waits for top.b",
    "top.listener waits for top.a or top.b",
  ]);
});
