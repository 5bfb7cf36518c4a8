import type { Simulation } from "../simulation.js";
import { VcdWriter } from "./vcd.js";

/** A simulation's open waveform files. */
export class Waveforms {
  private readonly writers = new Set<VcdWriter>();

  constructor(private readonly simulation: Simulation) {}

  get paths(): string[] {
    return [...this.writers].map(({ path }) => path);
  }

  open(path: string, patterns: readonly string[]): VcdWriter {
    const { scheduler } = this.simulation;
    const writer: VcdWriter = new VcdWriter(this.simulation, path, patterns, () => {
      this.writers.delete(writer);
      if (this.writers.size === 0) scheduler.instantObserver = undefined;
    });
    this.writers.add(writer);
    scheduler.instantObserver = () => {
      for (const open of this.writers) open.sample();
    };
    return writer;
  }

  /** Runs the simulation so that the files are complete however it ends, even by `process.exit`. */
  recording<T>(run: () => T): T {
    if (this.writers.size === 0) return run();
    const flush = (): void => this.writers.forEach((writer) => writer.flush());
    process.on("exit", flush);
    try {
      return run();
    } finally {
      process.off("exit", flush);
      flush();
    }
  }

  closeAll(): void {
    for (const writer of this.writers) writer.close();
  }
}
