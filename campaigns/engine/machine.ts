import { ModelError, messageOf, UsageError } from "../../kernel/errors.js";
import { Simulation } from "../../kernel/simulation.js";
import type { LogOptions } from "../../kernel/tracing/logs.js";
import type { Ending, Guest } from "../../modules/guest/guest.js";
import type { Inspector } from "../../modules/guest/inspector.js";
import type { Processor } from "../../modules/guest/processor.js";
import { hex } from "../../modules/guest/program.js";
import { SymbolTable } from "../../modules/guest/symbols.js";
import type { Platform, PlatformFactory } from "../../platforms/platform.js";

/** How a program shows that its own checks have caught an error. */
export interface Detectors {
  /** Reaching one of these addresses; the values are the symbols' names. */
  readonly addresses: ReadonlyMap<number, string>;
  readonly exitStatuses: readonly number[];
}

/** Everything that decides how a program runs. It is plain data, so it can be sent to a worker. */
export interface Workload extends Pick<
  Guest,
  "program" | "args" | "environment" | "files" | "memorySize" | "inputIsReady"
> {
  readonly input: Uint8Array;
  readonly detectors: Detectors;
  readonly shortcuts: boolean;
}

export type OutputSink = Guest["write"];

export interface MachineOptions {
  readonly recycle?: Machine;
  readonly log?: LogOptions;
  /** Takes the place of the workload's input. */
  readonly read?: Guest["read"];
}

/** A platform with a program loaded, and the outside world that it runs in. */
export class Machine {
  readonly simulation: Simulation;
  readonly platform: Platform;
  readonly processor: Processor;
  readonly guest: Guest;
  ending: Ending | undefined = undefined;
  private readonly detectors: Detectors;

  constructor(
    build: PlatformFactory,
    { input, detectors, shortcuts, ...given }: Workload,
    write: OutputSink,
    {
      recycle,
      log = { level: "silent" },
      read = (position, most) => input.subarray(position, position + most),
    }: MachineOptions = {},
  ) {
    this.simulation = new Simulation({ recycle: recycle?.simulation, log, resolution: build.resolution });
    const end = (ending: Ending): void => {
      const detected = ending.kind === "exited" && detectors.exitStatuses.includes(ending.status);
      this.ending ??= detected ? { kind: "detected", cause: `exit-status-${ending.status}` } : ending;
      this.simulation.pause();
    };
    this.guest = { ...given, translate: shortcuts, read, write, end };
    this.platform = buildPlatform(build, this.simulation, this.guest);
    this.processor = this.platform.processor;
    this.detectors = detectors;
    this.setBreakpoints([], () => undefined);
    this.simulation.elaborate();
  }

  /** Sets a debugger's breakpoints, beside those that detect errors. */
  setBreakpoints(addresses: readonly number[], hit: () => void): void {
    this.processor.setBreakpoints([...this.detectors.addresses.keys(), ...addresses], (address) => {
      const cause = this.detectors.addresses.get(address);
      if (cause === undefined) hit();
      else this.guest.end({ kind: "detected", cause });
    });
  }

  /** `purpose` is for the message if the processor has none. */
  inspector(purpose: string): Inspector {
    if (this.processor.inspector !== undefined) return this.processor.inspector;
    throw new UsageError(`${purpose} needs a processor with an inspector, which this platform's lacks.`);
  }

  /** Runs until `instructions` have retired. False if the guest ends, or time reaches `deadline`, before that. */
  runToInstruction(instructions: number, deadline: number): boolean {
    const { processor, simulation } = this;
    processor.pauseAt(instructions);
    while (this.ending === undefined && !simulation.stopped && simulation.runUntil(deadline) === "paused") {
      if (!processor.pausePending) return (this.ending as Ending | undefined) === undefined;
    }
    return false;
  }

  /** Runs until the guest ends, time reaches `deadline`, or nothing is left to happen. */
  runToEnd(deadline: number): Ending | undefined {
    this.runToInstruction(Infinity, deadline);
    return this.ending;
  }

  /** The time at which a number of processor cycles will have passed, or as near to it as time can count. */
  deadlineAfter(cycles: number): number {
    return cycles === Infinity ? cycles : Math.min(cycles * this.processor.period, 2 ** 53 - 2 ** 40);
  }

  /** Where the processor stands, for a message. */
  whereabouts(): string {
    const { pc, instructions } = this.processor;
    const symbol = new SymbolTable(this.guest.program).describe(pc);
    return `at ${hex(pc)}${symbol === undefined ? "" : ` (${symbol})`}, after ${instructions.toLocaleString("en")} instructions`;
  }
}

function buildPlatform(build: PlatformFactory, simulation: Simulation, guest: Guest): Platform {
  let platform;
  try {
    platform = build(simulation, guest) as Partial<Platform> | undefined;
  } catch (error) {
    if (error instanceof UsageError) throw error;
    throw new ModelError(`Building the platform failed: ${messageOf(error)}`, { cause: error });
  }
  if (platform?.processor === undefined)
    throw new ModelError("The platform's function must return an object with a processor.");
  return platform as Platform;
}
