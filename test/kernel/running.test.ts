import { expect, test } from "vitest";
import { bit, Clock, fs, Module, ns, ps, QuantumKeeper, seconds, Simulation, uint, us } from "../../kernel/index.js";
import { bench } from "../support/models.js";

test("a run ends at its time, and leaves what is due then for the next", () => {
  const { top, simulation, say, log, now } = bench();
  top.thread("late", function* () {
    yield ns(10);
    say("late");
  });
  expect([simulation.run(ns(10)), log(), simulation.nextActivity]).toEqual(["elapsed", [], 10_000]);
  expect([simulation.run(), now(), log()]).toEqual(["idle", 10, ["10 0 late"]]);
  expect([simulation.run(ns(5)), now()]).toEqual(["elapsed", 15]);
  expect([simulation.run(ns(5), { whenStarved: "return" }), now()]).toEqual(["idle", 15]);
});

test("each step takes a value one signal further", () => {
  const { top, simulation } = bench();
  const wires = [0, 1, 2].map((i) => top.signal(`wire${i}`, uint(4)));
  for (const i of [1, 2])
    top.method(`copy${i}`, { on: wires[i - 1], initialize: false }, () => wires[i].write(wires[i - 1].read()));
  simulation.elaborate();
  wires[0].write(9);
  const seen = [0, 1, 2].map(() => (simulation.run(ns(0)), wires.map((wire) => wire.read()).join("")));
  expect([seen, simulation.now]).toEqual([["900", "990", "999"], 0]);
});

test("a pause ends the delta cycle, and the run goes on as if there had been none", () => {
  const logs = [false, true].map((pauses) => {
    const { top, simulation, say, log } = bench();
    const clock = new Clock(top, "clock", { period: ns(4) });
    const echo = top.signal("echo", bit);
    top.method("copy", { on: clock }, () => (echo.write(clock.read()), pauses && simulation.pause()));
    top.method("watch", { on: echo }, () => say("watch", echo.read(), echo.rising.triggered));
    let count = 0;
    while (simulation.runUntil(9000) === "paused") count++;
    expect(count).toBe(pauses ? 6 : 0);
    return log();
  });
  expect(logs[1]).toEqual(logs[0]);
  expect(logs[0]).toContain("4 2 watch 1 1");
});

test("callbacks come in order, and a stop is final", () => {
  const calls: string[] = [];
  class Listener extends Module {
    override beforeEndOfElaboration() {
      calls.push(`${this.name} before`);
      if (this.name === "outer") new Listener(this, "inner");
    }
    override endOfElaboration = () => void calls.push(`${this.name} elaborated`);
    override startOfSimulation = () => void calls.push(`${this.name} starts`);
    override endOfSimulation = () => void calls.push(`${this.name} ends at ${this.simulation.formatTime()}`);
  }
  const simulation = new Simulation();
  new Listener(simulation, "outer").thread("stopper", function* () {
    yield ns(3);
    simulation.stop();
    calls.push("same delta");
    yield ns(0);
    calls.push("next delta");
  });
  expect(simulation.run(us(1))).toBe("stopped");
  expect(calls.join()).toBe(
    "outer before,inner before,outer elaborated,inner elaborated,outer starts,inner starts,same delta,outer ends at 3 ns,inner ends at 3 ns",
  );
  expect(() => simulation.run()).toThrow("it was stopped");
});

test("a method declared in a late callback runs, and hears a signal", () => {
  const { top, simulation, say, log } = bench();
  const wire = top.signal("wire", bit);
  top.endOfElaboration = () => void top.method("late", { on: wire }, () => say("late", wire.read()));
  simulation.run(ns(1));
  wire.write(1);
  simulation.run();
  expect(log()).toEqual(["0 0 late 0", "1 0 late 1"]);
});

test("a long chain of immediate notifications is one delta cycle", () => {
  const { top, simulation } = bench();
  const [ping, pong] = [top.event("ping"), top.event("pong")];
  let hits = 0;
  top.method("a", { on: ping }, () => void (++hits < 20_000 && pong.notify()));
  top.method("b", { on: pong, initialize: false }, () => ping.notify());
  simulation.run();
  expect([hits, simulation.delta]).toEqual([20_000, 1]);
});

test("time is whole ticks, exact to the end of its range", () => {
  const { simulation, top } = bench();
  expect([ps(1.5), ns(0.0024), us(1), seconds(9000)].map((time) => simulation.ticks(time))).toEqual([2, 2, 1e6, 9e15]);
  expect(() => simulation.ticks(fs(400))).toThrow("400 fs rounds to nothing at a resolution of 1 ps");
  expect(() => simulation.ticks(ns(-1))).toThrow("zero or more");
  expect(() => simulation.ticks(seconds(10_000))).toThrow("Choose a coarser resolution");
  expect(() => new Simulation({ resolution: ps(3) })).toThrow("power of ten");
  const event = top.event("late");
  simulation.runUntil(Number.MAX_SAFE_INTEGER - 1);
  event.notify(ps(1));
  expect(simulation.nextActivity).toBe(Number.MAX_SAFE_INTEGER);
  expect(() => event.notify(ps(2))).toThrow(/top\.late is past .* the end of exact time/);
});

// The expected values of these three are SystemC's.
test("a clocked thread that is given a port runs on its rising edges", () => {
  const { top, simulation, now } = bench();
  const [clock, times] = [top.input("clock", bit), [] as number[]];
  top.clockedThread("tick", { clock }, function* () {
    for (;;) yield void times.push(now());
  });
  clock.bind(new Clock(top, "source", { period: ns(10) }));
  simulation.run(ns(21));
  expect(times).toEqual([0, 10, 20]);
});

test("an error can be thrown into a thread's descendants too", () => {
  const { top, simulation, say, log } = bench();
  function* sleep(who: string) {
    try {
      yield ns(50);
    } catch {
      say(who);
    }
  }
  const parent = top.thread("parent", function* () {
    this.spawn(() => sleep("child"));
    yield* sleep("parent");
  });
  top.thread("thrower", function* () {
    yield ns(5);
    parent.throw(new Error(), { descendants: true });
  });
  simulation.run();
  expect(log()).toEqual(["5 0 child", "5 0 parent"]);
});

test("a quantum runs out in plain waits too", () => {
  const { top, simulation } = bench();
  const keeper = new QuantumKeeper(top, "keeper", ns(100));
  simulation.run(ns(110));
  expect(keeper.needsSync).toBe(true);
  keeper.reset();
  expect(keeper.needsSync).toBe(false);
});
