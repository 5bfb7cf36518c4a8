import { Module, ns, Simulation, type SimulationOptions } from "../../kernel/index.js";

/** An empty top module, with a log that reads `time delta who what...`. */
export function bench(options?: SimulationOptions) {
  const simulation = new Simulation(options);
  const top = new Module(simulation, "top");
  const entries: { time: number; delta: number; who: string; what: unknown[] }[] = [];
  const now = () => simulation.now / simulation.ticks(ns(1));
  return {
    simulation,
    top,
    now,
    /** The wait that ends at a time in nanoseconds. */
    until: (time: number) => ns(time - now()),
    say: (who: string, ...what: unknown[]) => void entries.push({ time: now(), delta: simulation.delta, who, what }),
    /** In an order that does not depend on the order in which processes ran. */
    log: () =>
      entries
        .toSorted((a, b) => a.time - b.time || a.delta - b.delta || Number(a.who > b.who) - Number(a.who < b.who))
        .map(({ time, delta, who, what }) =>
          [time, delta, who, ...what.map((part) => (typeof part === "boolean" ? Number(part) : part))].join(" "),
        ),
  };
}

export type Bench = ReturnType<typeof bench>;
