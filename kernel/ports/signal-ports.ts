import { Signal } from "../channels/signal.js";
import { ModelError } from "../errors.js";
import type { Scope } from "../hierarchy.js";
import type { Event, EventSource } from "../scheduling/event.js";
import type { DataType } from "../state/types.js";
import { Port } from "./port.js";

/** A port that reads a signal. Its events can be named before it is bound. */
export class Input extends Port<Signal> implements EventSource {
  constructor(
    parent: Scope,
    name: string,
    readonly type: DataType,
  ) {
    super(parent, name);
  }

  get changed(): EventSource {
    return this.resolved?.changed ?? this;
  }

  get rising(): EventSource {
    return this.resolved?.rising ?? { resolveEvent: () => this.target.rising };
  }

  get falling(): EventSource {
    return this.resolved?.falling ?? { resolveEvent: () => this.target.falling };
  }

  read(): number {
    return this.target.read();
  }

  resolveEvent(): Event {
    return this.target.changed;
  }

  protected override attach(signal: Signal): void {
    if (!(signal instanceof Signal)) throw new ModelError(`${this.path} must be bound to a signal.`);
    if (signal.type.width !== this.type.width || signal.type.signed !== this.type.signed) {
      throw new ModelError(
        `${this.path} is ${this.type.name}, but is bound to ${signal.path}, which is ${signal.type.name}.`,
      );
    }
  }
}

/** A port that writes a signal, and can read it back. */
export class Output extends Input {
  write(value: number): void {
    this.target.write(value);
  }
}
