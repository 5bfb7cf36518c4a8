import { Signal } from "./channels/signal.js";
import { ModelError } from "./errors.js";
import { Component, type Named, type Scope } from "./hierarchy.js";
import { Port } from "./ports/port.js";
import { Input, Output } from "./ports/signal-ports.js";
import { Event } from "./scheduling/event.js";
import { MethodProcess, type Process, type ProcessOptions, ThreadProcess } from "./scheduling/process.js";
import { type RunAheadBody, RunAheadProcess } from "./scheduling/run-ahead.js";
import type { Blocking, Wait } from "./scheduling/wait.js";
import type { Simulation } from "./simulation.js";
import { StateMemory } from "./state/memory.js";
import { Counter, Register, RegisterArray, SignedRegister } from "./state/register.js";
import type { DataType } from "./state/types.js";
import type { StateOptions } from "./state/variable.js";
import { type InitiatorHandlers, InitiatorSocket, type TargetHandlers, TargetSocket } from "./tlm/sockets.js";

/** A component of a model: it declares ports, state, processes and further modules. */
export class Module extends Component implements Scope {
  readonly simulation: Simulation;
  readonly children = new Map<string, Named>();

  constructor(parent: Scope, name: string) {
    super(parent, name);
    this.simulation = parent.simulation;
    this.simulation.addModule(this);
  }

  input(name: string, type: DataType): Input {
    return new Input(this, name, type);
  }

  output(name: string, type: DataType): Output {
    return new Output(this, name, type);
  }

  /** A port to any interface. */
  port<T extends object>(name: string): Port<T> {
    return new Port<T>(this, name);
  }

  initiatorSocket(name: string, handlers?: InitiatorHandlers): InitiatorSocket {
    return new InitiatorSocket(this, name, handlers);
  }

  targetSocket(name: string, handlers: TargetHandlers): TargetSocket {
    return new TargetSocket(this, name, handlers);
  }

  signal(name: string, type: DataType, initial = 0): Signal {
    return new Signal(this, name, type, initial);
  }

  event(name: string): Event {
    return new Event(this.simulation.scheduler, this, name);
  }

  /** Declares a value, which snapshots then keep and campaigns can flip. */
  state(name: string, type: DataType, initial = 0, options?: StateOptions): Register {
    const register = new (type.signed ? SignedRegister : Register)(this, name, type, options);
    register.value = initial;
    return register;
  }

  stateArray(name: string, type: DataType, length: number, options?: StateOptions): RegisterArray {
    return new RegisterArray(this, name, type, length, options);
  }

  stateMemory(name: string, size: number, options?: StateOptions): StateMemory {
    return new StateMemory(this, name, size, options);
  }

  counter(name: string): Counter {
    return new Counter(this, name);
  }

  method(name: string, options: ProcessOptions, body: () => void): Process {
    return new MethodProcess(this, name, options, body);
  }

  thread(name: string, body: (this: this) => Blocking): Process;
  thread(name: string, options: ProcessOptions, body: (this: this) => Blocking): Process;
  thread(name: string, ...rest: [(this: this) => Blocking] | [ProcessOptions, (this: this) => Blocking]): Process {
    const [options, body] = rest.length === 1 ? [{}, rest[0]] : rest;
    return new ThreadProcess(this, name, options, body.bind(this));
  }

  /** A process that does many cycles' work at once, up to the next thing that happens elsewhere. */
  runAhead(name: string, options: ProcessOptions, body: RunAheadBody): Process {
    return new RunAheadProcess(this, name, options, body);
  }

  /** Replaces the running method's static sensitivity for its next activation. */
  nextTrigger(wait?: Wait): void {
    const process = this.simulation.scheduler.current;
    if (!(process instanceof MethodProcess)) {
      throw new ModelError(`${this.path} calls nextTrigger outside a method process. A thread waits with yield.`);
    }
    process.nextTrigger = wait;
  }
}
