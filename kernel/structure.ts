import type { TabledSignal } from "./channels/signal-table.js";
import type { Container } from "./container.js";
import { ModelError } from "./errors.js";
import type { Named } from "./hierarchy.js";

/** A port, as elaboration sees it. */
export interface Bindable extends Named {
  /** Whether it needs a binding that it does not have. */
  readonly unbound: boolean;
  /** Follows its bindings, and throws if they are wrong. */
  resolve(): unknown;
}

export type Callback = "beforeEndOfElaboration" | "endOfElaboration" | "startOfSimulation" | "endOfSimulation";

/** A simulation's modules, channels and ports. */
export class Structure {
  /** In order of creation. */
  readonly containers: Container[] = [];
  readonly signals: TabledSignal[] = [];
  private readonly ports: Bindable[] = [];
  fixed = false;

  addContainer(container: Container): void {
    this.expectOpen(container, "created");
    this.containers.push(container);
  }

  addPort(port: Bindable): void {
    this.expectOpen(port, "created");
    this.ports.push(port);
  }

  expectOpen(component: Named, action: "created" | "bound"): void {
    if (this.fixed) throw new ModelError(`${component.path} is ${action} after the simulation has started.`);
  }

  /** Also reaches the containers that the calls themselves add. */
  call(callback: Callback): void {
    for (const container of this.containers) container[callback]?.();
  }

  /** Checks every binding, and reports all the mistakes at once. */
  fix(): void {
    const unbound = this.ports.filter((port) => port.unbound).map(({ path }) => path);
    const problems = new Set(unbound.length > 0 ? [`These ports are not bound: ${unbound.join(", ")}.`] : []);
    for (const port of this.ports) {
      try {
        if (!port.unbound) port.resolve();
      } catch (error) {
        if (!(error instanceof ModelError)) throw error;
        problems.add(error.message);
      }
    }
    if (problems.size > 0) throw new ModelError([...problems].join("\n"));
    this.fixed = true;
  }
}
