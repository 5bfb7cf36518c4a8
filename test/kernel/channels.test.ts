import fc from "fast-check";
import { expect, test } from "vitest";
import {
  bit,
  Clock,
  int,
  logic,
  Module,
  ns,
  PrimitiveChannel,
  type Signal,
  uint,
  valueType,
} from "../../kernel/index.js";
import { bench, type Bench } from "../support/models.js";

test("a value wraps to its type in a register, an array, a FIFO and a signal, by a port or not", () => {
  let spent: Bench | undefined;
  const anyValue = fc.noBias(fc.bigInt({ min: -(2n ** 70n), max: 2n ** 70n }));
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 64 }),
      fc.boolean(),
      anyValue,
      fc.nat(63),
      (width, signed, large, flipped) => {
        const { top, simulation } = (spent = bench({ recycle: spent?.simulation }));
        const type = (signed ? int : uint)(width);
        const inCode = (value: bigint) => (width > 32 ? value : Number(value)) as number;
        const wrapped = (value: bigint) => inCode((signed ? BigInt.asIntN : BigInt.asUintN)(width, value));
        const value = width > 32 ? large : BigInt.asIntN(50, large);
        const [register, array, fifo] = [
          top.state("register", type),
          top.stateArray("array", type, 3),
          top.fifo("fifo", type),
        ];
        const [direct, wire, preset] = [
          top.signal("direct", type),
          top.signal("wire", type),
          top.signal("preset", type, inCode(value)),
        ];
        const [input, output] = [top.input("input", type), top.output("output", type)];
        input.bind(wire);
        output.bind(wire);
        top.method("write", {}, () => {
          register.value = inCode(value);
          array.set(1, inCode(value));
          fifo.tryWrite(inCode(value));
          direct.write(inCode(value));
          output.write(inCode(value));
        });
        const values = () => [
          register.value,
          array.get(1),
          fifo.front,
          direct.read(),
          input.read(),
          output.read(),
          preset.read(),
        ];
        simulation.run();
        expect(values()).toEqual(Array(7).fill(wrapped(value)));
        for (const variable of simulation.state.variables) variable.flip(variable === array ? 1 : 0, flipped % width);
        simulation.run();
        expect(values()).toEqual(Array(7).fill(wrapped(value ^ (1n << BigInt(flipped % width)))));
      },
    ),
    { numRuns: 300 },
  );
});

test("a signal of objects keeps a copy, and wakes readers only when its equality sees a change", () => {
  const { top, simulation, say, log } = bench();
  const packet = { id: 1, tags: ["a"] };
  const plain = top.signal("plain", valueType("packet", packet));
  const byId = top.signal("byId", valueType("packet", packet, { equals: (a, b) => a.id === b.id }));
  for (const signal of [plain, byId])
    top.method(`watch-${signal.name}`, { on: signal, initialize: false }, () => say(signal.name, signal.read().tags));
  top.thread("writer", function* () {
    for (const change of [() => {}, () => packet.tags.push("b"), () => packet.id++]) {
      change();
      for (const signal of [plain, byId]) signal.write(packet);
      yield ns(1);
    }
  });
  simulation.run();
  expect(log()).toEqual(["1 1 plain a,b", "2 1 byId a,b", "2 1 plain a,b"]);
  expect(() => plain.read().tags.push("c")).toThrow(TypeError);
});

test("four-valued bits are checked", () => {
  const wire = bench().top.signal("wire", logic(2), "z1");
  expect(wire.read()).toBe("Z1");
  expect(() => wire.write("2Z")).toThrow("A logic(2) is a string of 2 of 0, 1, X and Z, not 2Z");
});

test("the last write of a delta cycle wins, and one that restores the value wakes nobody", () => {
  const { top, simulation, say, log } = bench();
  const wire = top.signal("wire", uint(8), 5);
  top.method("watch", { on: wire, initialize: false }, () => say("watch"));
  top.method("write", {}, () => (wire.write(6), wire.write(5)));
  simulation.run();
  expect([wire.read(), log()]).toEqual([5, []]);
});

test("a user's own channel updates once a delta cycle", () => {
  class Sum extends PrimitiveChannel {
    readonly updated = this.event("updated");
    readonly total = this.state("total", uint(16));
    private readonly next = this.state("next", uint(16));
    add(amount: number) {
      this.next.value += amount;
      this.requestUpdate();
    }
    update() {
      this.total.value = this.next.value;
      this.updated.notify(ns(0));
    }
  }
  const { top, simulation, say, log } = bench();
  const sum = new Sum(top, "sum");
  for (const amount of [3, 4]) top.method(`add${amount}`, {}, () => (sum.add(amount), say("adder", sum.total.value)));
  top.method("watch", { on: sum.updated, initialize: false }, () => say("watch", sum.total.value));
  simulation.run();
  expect(log()).toEqual(["0 0 adder 0", "0 0 adder 0", "0 1 watch 7"]);
});

test("ports bind through the hierarchy, to exports, and to many", () => {
  const { top, simulation, say, log } = bench();
  const outer = new Module(top, "outer");
  const inner = new Module(outer, "inner");
  const [outerOut, innerOut] = [outer.output("out", bit), inner.output("out", bit, { initial: 1 })];
  const wire = top.signal("wire", bit);
  innerOut.bind(outerOut);
  outerOut.bind(wire);
  const offered = outer.export<Signal>(
    "clock",
    inner.export<Signal>("clock", new Clock(inner, "own", { period: ns(4), start: ns(1) })),
  );
  const [all, some] = [top.multiPort<Signal>("all"), inner.multiPort<Signal>("some", { most: 2 })];
  some.bind(all);
  all.bind(wire, offered);
  const spare = top.input("spare", bit, { optional: true });
  inner.method("watch", { on: some.eventsOf((signal) => signal.changed) }, () =>
    say("watch", ...some.targets.map((signal) => signal.read())),
  );
  simulation.run(ns(4));
  expect([log(), spare.connected]).toEqual([["0 0 watch 1 0", "1 1 watch 1 1", "3 1 watch 1 0"], false]);
});

test("several writers and readers share a FIFO through ports, losing nothing", () => {
  const { top, simulation } = bench();
  const fifo = top.fifo("fifo", uint(8), 2);
  const received: number[] = [];
  for (const i of [0, 1, 2]) {
    const [input, output] = [top.fifoInput(`in${i}`, uint(8)), top.fifoOutput(`out${i}`, uint(8))];
    input.bind(fifo);
    output.bind(fifo);
    top.spawn(function* () {
      for (let n = 0; n < 10; n++) yield* output.write(10 * i + n);
    });
    top.spawn(function* () {
      for (; ; yield ns(i)) received.push(yield* input.read());
    });
  }
  simulation.run();
  expect(received.toSorted((a, b) => a - b)).toEqual([...Array(30).keys()]);
  expect(received.filter((n) => n < 10)).toEqual([...Array(10).keys()]);
});

test("a reader cannot change a stored value, even one that cannot be frozen", () => {
  const { top, simulation, say, log } = bench();
  const type = valueType("packet", { parts: [{ data: new Uint8Array(2) }], tags: new Map<string, number>() });
  const [signal, state] = [top.signal("signal", type), top.state("state", type)];
  top.method("watch", { on: signal, initialize: false }, () => say("changed", signal.read().parts[0].data[0]));
  top.method("write", {}, () => {
    const packet = signal.read();
    packet.parts[0].data[0] = 7;
    signal.write(packet);
    say("written", signal.read().parts[0].data[0], state.value.parts[0].data[0]);
  });
  simulation.run();
  expect(log()).toEqual(["0 0 written 0 0", "0 1 changed 7"]);

  const snapshot = simulation.snapshot();
  const packet = state.value;
  packet.tags.set("n", 1);
  state.value = packet;
  expect(state.value.tags.size).toBe(1);
  simulation.restore(snapshot);
  expect(state.value.tags.size).toBe(0);
});
