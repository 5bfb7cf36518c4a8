/** A network of processes with a known trace. Times are in nanoseconds. `docs/architecture.md` gives the format. */
export interface Scenario {
  readonly name: string;
  readonly runFor: number;
  readonly clocks: readonly { period: number; high: number; start: number; risesFirst: boolean }[];
  readonly signals: readonly { init: number; buffer: boolean }[];
  readonly events: number;
  readonly queues: number;
  /** Their depths. */
  readonly fifos: readonly number[];
  readonly processes: readonly ProcessSpec[];
}

export interface ProcessSpec {
  readonly kind: "thread" | "method";
  readonly sensitive: readonly string[];
  readonly initialize: boolean;
  readonly repeat: number;
  readonly body: readonly Operation[];
}

export interface WaitSpec {
  readonly ns?: number;
  readonly any?: readonly string[];
  readonly all?: readonly string[];
}

export type Operation =
  | readonly ["log"]
  | readonly ["wait", WaitSpec]
  | readonly ["notify", string, number]
  | readonly ["read" | "write" | "notifyNow" | "cancel" | "put" | "get" | "tryPut" | "tryGet", string];
