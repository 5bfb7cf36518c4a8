export { PrimitiveChannel } from "./channels/channel.js";
export { Clock, type ClockOptions } from "./channels/clock.js";
export { Signal } from "./channels/signal.js";
export { ModelError, ProcessError, UsageError, ZeroDelayLoopError } from "./errors.js";
export type { Scope } from "./hierarchy.js";
export { Module } from "./module.js";
export { Port } from "./ports/port.js";
export { Input, Output } from "./ports/signal-ports.js";
export type { Event, EventSource } from "./scheduling/event.js";
export type { Process, ProcessOptions } from "./scheduling/process.js";
export type { RunAheadBody } from "./scheduling/run-ahead.js";
export type { RunResult } from "./scheduling/scheduler.js";
export { allOf, anyOf, type Blocking, type EventList, type Wait } from "./scheduling/wait.js";
export { Simulation, type SimulationOptions, type Snapshot } from "./simulation.js";
export type { StateMemory } from "./state/memory.js";
export type { Counter, Register, RegisterArray } from "./state/register.js";
export { bit, type DataType, int, uint } from "./state/types.js";
export type { StateOptions, StateVariable } from "./state/variable.js";
export { type Duration, fs, ms, ns, ps, seconds, us } from "./time.js";
export { type Command, Payload, type ResponseStatus } from "./tlm/payload.js";
export {
  type DirectMemory,
  type InitiatorHandlers,
  InitiatorSocket,
  type TargetHandlers,
  TargetSocket,
} from "./tlm/sockets.js";
