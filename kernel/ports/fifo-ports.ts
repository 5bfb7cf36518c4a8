import { Fifo } from "../channels/fifo.js";
import { ModelError } from "../errors.js";
import type { EventSource } from "../scheduling/event.js";
import type { Blocking } from "../scheduling/wait.js";
import { TypedPort } from "./typed-port.js";

abstract class FifoPort<T> extends TypedPort<T, Fifo<T>> {
  protected override attach(fifo: Fifo<T>): void {
    if (!(fifo instanceof Fifo)) throw new ModelError(`${this.path} must be bound to a FIFO.`);
    this.checkType(fifo);
  }
}

/** The reading end of a FIFO. */
export class FifoInput<T = number> extends FifoPort<T> {
  get written(): EventSource {
    return this.resolved?.written ?? this.eventOf((fifo) => fifo.written);
  }

  get available(): number {
    return this.target.available;
  }

  read(): Blocking<T> {
    return this.target.read();
  }

  take(): T {
    return this.target.take();
  }

  tryRead(): T | undefined {
    return this.target.tryRead();
  }
}

/** The writing end of a FIFO. */
export class FifoOutput<T = number> extends FifoPort<T> {
  get wasRead(): EventSource {
    return this.resolved?.wasRead ?? this.eventOf((fifo) => fifo.wasRead);
  }

  get free(): number {
    return this.target.free;
  }

  write(value: T): Blocking {
    return this.target.write(value);
  }

  tryWrite(value: T): boolean {
    return this.target.tryWrite(value);
  }
}
