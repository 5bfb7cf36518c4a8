import { ModelError } from "../errors.js";
import { Component, type Scope } from "../hierarchy.js";

/** A module's connection to something outside it. It is bound to a `T`, or to a port further out that leads to one. */
export class Port<T extends object> extends Component {
  protected resolved: T | undefined = undefined;
  private boundTo: T | Port<T> | undefined = undefined;

  constructor(parent: Scope, name: string) {
    super(parent, name);
    parent.simulation.addPort(this);
  }

  /** What the port leads to. */
  get target(): T {
    return this.resolved ?? this.resolve();
  }

  /** Whether its chain of bindings ends in a target. */
  get connected(): boolean {
    return this.boundTo instanceof Port ? this.boundTo.connected : this.boundTo !== undefined;
  }

  bind(target: T | Port<T>): void {
    if (this.boundTo !== undefined) throw new ModelError(`${this.path} is bound twice.`);
    if (typeof target !== "object") throw new ModelError(`${this.path} cannot be bound to ${String(target)}.`);
    for (let link: unknown = target; link instanceof Port; link = link.boundTo) {
      if (link === this) throw new ModelError(`${this.path} is bound to itself.`);
    }
    this.boundTo = target;
  }

  /** @internal Follows the bindings. Elaboration calls it on every port. */
  resolve(): T {
    if (this.resolved !== undefined) return this.resolved;
    const next = this.boundTo;
    if (next === undefined) throw new ModelError(`${this.path} is used before it is bound.`);
    const target = next instanceof Port ? next.resolve() : next;
    this.attach?.(target);
    return (this.resolved = target);
  }

  /** Lets a kind of port check its target, or make itself known to it. */
  protected attach?(target: T): void;
}
