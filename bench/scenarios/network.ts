import {
  allOf,
  anyOf,
  type Blocking,
  Clock,
  type Event,
  EventQueue,
  type EventSource,
  type Fifo,
  int,
  Module,
  ns,
  type Register,
  type Scope,
  type Signal,
  Simulation,
  uint,
  type Wait,
} from "../../campaigns/index.js";
import type { Operation, ProcessSpec, Scenario, WaitSpec } from "./scenario.js";

interface Entry {
  readonly time: number;
  readonly delta: number;
  readonly process: number;
  readonly accumulator: number;
}

const indexOf = (reference: string): number => parseInt(reference.slice(1));

/** A scenario's model. All of its state is declared, so one of methods alone can be copied at any point. */
export class Network extends Module {
  entries: Entry[] = [];
  private readonly clocks: Clock[];
  private readonly signals: Signal[];
  private readonly events: Event[];
  private readonly queues: EventQueue[];
  private readonly fifos: Fifo[];

  constructor(parent: Scope, scenario: Scenario) {
    super(parent, "top");
    this.clocks = scenario.clocks.map(
      ({ period, high, start, risesFirst }, i) =>
        new Clock(this, `c${i}`, { period: ns(period), dutyCycle: high / period, start: ns(start), risesFirst }),
    );
    this.signals = scenario.signals.map(({ init, buffer }, i) => this.signal(`s${i}`, int(32), init, { buffer }));
    this.events = Array.from({ length: scenario.events }, (_, i) => this.event(`e${i}`));
    this.queues = Array.from({ length: scenario.queues }, (_, i) => new EventQueue(this, `q${i}`));
    this.fifos = scenario.fifos.map((depth, i) => this.fifo(`f${i}`, int(32), depth));
    scenario.processes.forEach((spec, id) => this.addProcess(spec, id));
  }

  /** The log, in an order that does not depend on the order in which processes ran. */
  get trace(): string[] {
    return this.entries
      .toSorted((a, b) => a.time - b.time || a.delta - b.delta || a.process - b.process)
      .map(({ time, delta, process, accumulator }) => `${time} ${delta} ${process} ${accumulator}`);
  }

  private addProcess({ kind, sensitive, initialize, repeat, body }: ProcessSpec, id: number): void {
    const accumulator = this.state(`accumulator${id}`, uint(16), id);
    const runs = this.state(`runs${id}`, uint(32));
    const options = { on: sensitive.map((reference) => this.trigger(reference)), initialize };
    if (kind === "thread") {
      this.thread(`p${id}`, options, function* () {
        for (; runs.value < repeat; runs.value++)
          for (const operation of body) yield* this.perform(operation, id, accumulator);
      });
      return;
    }
    this.method(`p${id}`, options, () => {
      if (runs.value >= repeat) return;
      runs.value++;
      for (const operation of body) {
        if (operation[0] === "put" || operation[0] === "get") throw new Error(`A method cannot ${operation[0]}.`);
        for (const wait of this.perform(operation, id, accumulator)) this.nextTrigger(wait);
      }
    });
  }

  private *perform(operation: Operation, process: number, accumulator: Register): Blocking {
    const mix = (value: number): void => {
      accumulator.value = accumulator.value * 31 + value + 1;
    };
    if (operation[0] === "log") {
      const { now, delta } = this.simulation;
      this.entries.push({ time: now / this.simulation.ticks(ns(1)), delta, process, accumulator: accumulator.value });
      mix(0);
      return;
    }
    if (operation[0] === "wait") {
      yield this.waitFor(operation[1]);
      return;
    }
    const [verb, reference] = operation;
    const i = indexOf(reference);
    if (verb === "read") mix((reference.startsWith("c") ? this.clocks : this.signals)[i].read());
    else if (verb === "write") this.signals[i].write((accumulator.value >> 3) & 3);
    else if (verb === "notify") (reference.startsWith("q") ? this.queues : this.events)[i].notify(ns(operation[2]));
    else if (verb === "notifyNow") this.events[i].notify();
    else if (verb === "cancel") this.events[i].cancel();
    else if (verb === "put") yield* this.fifos[i].write(accumulator.value);
    else if (verb === "get") mix(yield* this.fifos[i].read());
    else if (verb === "tryPut") mix(Number(this.fifos[i].tryWrite(accumulator.value)));
    else if ((verb as string) === "tryGet") mix((this.fifos[i].tryRead() ?? -1) + 1);
    else throw new Error(`There is no operation "${verb}".`);
  }

  private waitFor({ ns: delay, any, all }: WaitSpec): Wait {
    const references = any ?? all;
    if (references === undefined) return delay === undefined ? undefined : ns(delay);
    const list = (any === undefined ? allOf : anyOf)(...references.map((reference) => this.trigger(reference)));
    return delay === undefined ? list : list.within(ns(delay));
  }

  private trigger(reference: string): EventSource {
    const i = indexOf(reference);
    if (reference.endsWith(".pos")) return this.clocks[i].rising;
    if (reference.endsWith(".neg")) return this.clocks[i].falling;
    if (reference.endsWith(".written")) return this.fifos[i].written;
    if (reference.endsWith(".read")) return this.fifos[i].wasRead;
    const kinds: Record<string, EventSource[]> = { c: this.clocks, s: this.signals, q: this.queues, e: this.events };
    return kinds[reference[0]][i];
  }
}

export function traceOf(scenario: Scenario): string[] {
  const network = new Network(new Simulation(), scenario);
  network.simulation.run(ns(scenario.runFor));
  return network.trace;
}
