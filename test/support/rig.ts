import { Simulation } from "../../kernel/simulation.js";
import type { Ending } from "../../modules/guest/guest.js";
import type { Program } from "../../modules/guest/program.js";
import { LinuxProcess } from "../../modules/linux/process.js";
import { PagedMemory } from "../../modules/memory/paged-memory.js";
import { MipsCore, type MipsCoreOptions } from "../../modules/mips/core.js";
import { DATA, DATA_SIZE } from "./programs.js";

/** Translates everything on first sight. */
export const EAGER = { translate: true, hotAfter: 1 };
export const INTERPRETED = { translate: false };

/** A core with a process, to be stepped and looked into. */
export class Rig {
  readonly simulation;
  readonly core;
  readonly memory;
  ending?: Ending;
  output = Buffer.of();

  constructor(program: Program, options: MipsCoreOptions, recycle?: Rig) {
    const simulation = (this.simulation = new Simulation({ recycle: recycle?.simulation }));
    this.core = new MipsCore(simulation, "cpu", {
      bigEndian: program.bigEndian,
      wideFloat: program.wideFloat,
      ...options,
    });
    this.memory = new PagedMemory(simulation, "memory", 2 ** 24);
    const guest = {
      program,
      args: [],
      environment: [],
      inputIsReady: true,
      files: [],
      memorySize: undefined,
      translate: true,
      read: () => Buffer.of(),
      write: (_: string, bytes: Uint8Array) => void (this.output = Buffer.concat([this.output, bytes])),
      end: (ending: Ending) => void (this.ending = ending),
    };
    this.core.bus.bind(this.memory.socket);
    new LinuxProcess(simulation, "linux", guest, this.memory).start(this.core);
  }

  /** Runs until so many instructions have retired in all, or the program ends. */
  runTo(instructions = 1e7) {
    this.core.pauseAt(instructions);
    this.simulation.run();
    return this;
  }

  register(name: string) {
    return this.core.registers.find((register) => register.name === name)!.variable.peek(0) as number;
  }

  /** All that the program's future depends on. */
  state() {
    const { core, simulation, memory, ending } = this;
    const cells = simulation.state.capture().spans.map((span) => Buffer.from(span).toString("hex"));
    const data = Buffer.from(memory.read(DATA, DATA_SIZE)).toString("latin1");
    return { instructions: core.instructions, pc: core.pc, now: simulation.now, ending, cells, data };
  }
}
