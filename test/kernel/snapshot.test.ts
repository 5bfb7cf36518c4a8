import fc from "fast-check";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Network } from "../../bench/scenarios/network.js";
import type { Scenario } from "../../bench/scenarios/scenario.js";
import { bit, Clock, DelayQueue, ns, ResolvedSignal, Simulation, uint, valueType } from "../../kernel/index.js";
import { fixture } from "../support/files.js";
import { bench } from "../support/models.js";

/** The scenarios with every thread made a method, which is all that a snapshot can copy. */
const ofMethods = readFileSync(fixture("scenarios.jsonl"), "utf8")
  .trimEnd()
  .split("\n")
  .map((line) =>
    line.replaceAll('"thread"', '"method"').replaceAll('"put"', '"tryPut"').replaceAll('"get"', '"tryGet"'),
  )
  .map((line) => JSON.parse(line) as Scenario);

test("a snapshot at any point, restored, gives the future of the undisturbed run", () => {
  let spent: Simulation | undefined;
  let compared = 0;
  const build = (scenario: Scenario) => new Network((spent = new Simulation({ recycle: spent })), scenario);
  fc.assert(
    fc.property(
      fc.noBias(fc.nat(ofMethods.length - 1)),
      fc.nat(30),
      fc.nat(3),
      fc.nat(50),
      (index, time, deltas, detour) => {
        const undisturbed = build(ofMethods[index]);
        undisturbed.simulation.runUntil(120_000);
        const network = build(ofMethods[index]);
        const { simulation } = network;
        simulation.runUntil(time * 1000);
        for (let i = 0; i < deltas; i++) simulation.step();
        const [snapshot, past] = [simulation.snapshot(), [...network.entries]];
        for (const variable of simulation.state.variables) variable.flip(0, 0);
        simulation.run(ns(detour));
        expect(simulation.matches(snapshot)).toBe(false);
        simulation.restore(snapshot);
        expect(simulation.matches(snapshot)).toBe(true);
        network.entries = [...past];
        simulation.runUntil(120_000);
        // Even the order in which the processes ran is the same.
        expect(network.entries).toEqual(undisturbed.entries);
        compared += undisturbed.entries.length - past.length;
      },
    ),
    { numRuns: 400 },
  );
  expect(compared).toBeGreaterThan(10_000);
});

test("so does one of wide, resolved and other values, memories, control and spawned methods", () => {
  const build = () => {
    const model = bench();
    const { top, say } = model;
    const clock = new Clock(top, "clock", { period: ns(2) });
    const [count, wide, memory] = [
      top.state("count", uint(8)),
      top.signal("wide", uint(64), 1n),
      top.stateMemory("memory", 40_000),
    ];
    const [pair, wire] = [top.signal("pair", valueType("pair", { n: 0 })), new ResolvedSignal(top, "wire", 2)];
    const echo = new DelayQueue<number>(top, "echo", (n) => say("echo", n));
    const reader = top.method("reader", { on: [wide, pair, wire] }, () => {
      say(
        "reader",
        wide.read(),
        pair.read().n,
        wire.read(),
        memory.readWord((count.value * 4099) % 36_000),
        wide.changed.triggered,
      );
    });
    top.method("writer", { on: clock.rising }, () => {
      const n = ++count.value;
      wide.write(wide.read() * 0x10001n);
      pair.write({ n: n >> 1 });
      wire.write(n % 3 ? "Z1" : "ZZ");
      memory.writeWord(((n + 2) * 4099) % 36_000, n);
      echo.add(n, ns(n % 7));
      reader[n % 5 === 0 ? "suspend" : "resume"]();
      if (n % 4 !== 0) return;
      const child = top.method(`child${n}`, { on: clock.falling }, () => {
        say(child.name);
        if (count.value > n + 5) child.kill();
      });
    });
    top.method("other", { on: clock.falling }, () => wire.write(count.value % 2 ? "00" : "1Z"));
    return model;
  };
  const undisturbed = build();
  undisturbed.simulation.runUntil(60_000);
  fc.assert(
    fc.property(fc.nat(50), fc.nat(3), (time, deltas) => {
      const { simulation, log } = build();
      simulation.runUntil(time * 1000);
      for (let i = 0; i < deltas; i++) simulation.step();
      const [snapshot, past] = [simulation.snapshot(), log().length];
      simulation.runUntil(60_000);
      simulation.restore(snapshot);
      simulation.runUntil(60_000);
      // The log has the future twice over.
      expect([...new Set(log())]).toEqual([...new Set(undisturbed.log())]);
      expect(log().length - past).toBe(2 * (undisturbed.log().length - past));
    }),
    { numRuns: 60 },
  );
});

test("a driver that only an abandoned future had is forgotten", () => {
  const { top, simulation } = bench();
  const wire = top.signal("wire", bit);
  const [first, second] = ["first", "second"].map((name) => {
    const go = top.event(`${name}Go`);
    top.method(name, { on: go, initialize: false }, () => wire.write(1));
    return go;
  });
  const snapshot = simulation.snapshot();
  for (const go of [first, second]) {
    simulation.restore(snapshot);
    go.notify();
    simulation.run();
    expect(wire.read()).toBe(1);
  }
});

test("a live thread stands in the way, and one that has not begun does not", () => {
  const { top, simulation, say, log } = bench();
  top.thread("once", function* () {
    yield ns(5);
    say("once");
  });
  const atReset = simulation.snapshot();
  simulation.run(ns(1));
  expect(() => simulation.snapshot()).toThrow("cannot copy the thread top.once");
  simulation.restore(atReset);
  simulation.run();
  expect(log()).toEqual(["5 0 once"]);
});

test("simulations share nothing, and recycled memory is clean", () => {
  const [a, b] = [bench(), bench()];
  const [mine, theirs] = [a, b].map(({ top }) => top.stateMemory("memory", 9000));
  mine.writeWord(8000, 7);
  a.simulation.run(ns(3));
  expect([theirs.readWord(8000), b.simulation.now]).toEqual([0, 0]);
  expect(bench({ recycle: a.simulation }).top.stateMemory("memory", 9000).readWord(8000)).toBe(0);
  expect(() => a.simulation.run()).toThrow("it was recycled");
  expect(() => bench().simulation.restore(b.simulation.snapshot())).toThrow("its own simulation");
});
