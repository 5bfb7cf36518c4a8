import { ModelError } from "./errors.js";
import type { Simulation } from "./simulation.js";

/** A place in the hierarchy that components can be created in: a simulation or a module. */
export interface Scope {
  readonly simulation: Simulation;
  /** Dotted from the top; empty for the simulation itself. */
  readonly path: string;
  readonly children: Map<string, Named>;
}

export interface Named {
  readonly path: string;
}

const VALID_NAME = /^[^\s.*?[\]]+$/;

export function pathIn(parent: Named, name: string): string {
  const prefix = parent.path;
  return prefix === "" ? name : `${prefix}.${name}`;
}

export function claimName(parent: Scope, name: string, child: Named): void {
  if (typeof name !== "string" || !VALID_NAME.test(name)) {
    throw new ModelError(
      `"${pathIn(parent, name)}" is not a valid name: it needs a character, and none of . * ? [ ] or space.`,
    );
  }
  if (parent.children.has(name)) throw new ModelError(`The name ${pathIn(parent, name)} is used twice.`);
  parent.children.set(name, child);
}

/** Anything with a name in the hierarchy. */
export abstract class Component implements Named {
  constructor(
    readonly parent: Scope,
    readonly name: string,
  ) {
    claimName(parent, name, this);
  }

  get path(): string {
    return pathIn(this.parent, this.name);
  }
}
