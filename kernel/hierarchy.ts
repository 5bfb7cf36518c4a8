import { ModelError } from "./errors.js";
import type { Simulation } from "./simulation.js";

/** A place in the hierarchy that components can be created in: a simulation or a module. */
export interface Scope {
  readonly simulation: Simulation;
  /** Dotted from the top; empty for the simulation itself. */
  readonly path: string;
  readonly children: Children;
}

export interface Named {
  readonly path: string;
}

export interface Child extends Named {
  readonly name: string;
}

/** What lies directly in a scope, in order of creation. */
export class Children implements Iterable<Child> {
  /** Most scopes hold only a few, for which a map would cost more than all else in a small module. */
  #newest: Link | undefined;
  #byName: Map<string, Child> | undefined;

  get(name: string): Child | undefined {
    if (this.#byName !== undefined) return this.#byName.get(name);
    let link = this.#newest;
    while (link !== undefined && link.child.name !== name) link = link.older;
    return link?.child;
  }

  /** @internal */
  add(child: Child): void {
    const count = (this.#newest?.count ?? 0) + 1;
    if (this.#byName === undefined && count <= FEW_CHILDREN) this.#newest = { child, older: this.#newest, count };
    else this.asMap().set(child.name, child);
  }

  /** @internal */
  remove(child: Child): void {
    this.asMap().delete(child.name);
  }

  [Symbol.iterator](): Iterator<Child> {
    return this.asMap().values();
  }

  private asMap(): Map<string, Child> {
    if (this.#byName !== undefined) return this.#byName;
    const children: Child[] = [];
    for (; this.#newest !== undefined; this.#newest = this.#newest.older) children.unshift(this.#newest.child);
    return (this.#byName = new Map(children.map((child) => [child.name, child])));
  }
}

interface Link {
  readonly child: Child;
  readonly older: Link | undefined;
  readonly count: number;
}

const FEW_CHILDREN = 12;
const VALID_NAME = /^[^\s.*?[\]]+$/;

export function pathIn(parent: Named, name: string): string {
  const prefix = parent.path;
  return prefix === "" ? name : `${prefix}.${name}`;
}

export function claimName(parent: Scope, child: Child): void {
  const { name } = child;
  if (typeof name !== "string" || !VALID_NAME.test(name)) {
    throw new ModelError(
      `"${pathIn(parent, name)}" is not a valid name: it needs a character, and none of . * ? [ ] or space.`,
    );
  }
  if (parent.children.get(name) !== undefined) throw new ModelError(`The name ${pathIn(parent, name)} is used twice.`);
  parent.children.add(child);
}

/** Anything with a name in the hierarchy. */
export abstract class Component implements Named {
  constructor(
    readonly parent: Scope,
    readonly name: string,
  ) {
    claimName(parent, this);
  }

  get path(): string {
    return pathIn(this.parent, this.name);
  }
}
