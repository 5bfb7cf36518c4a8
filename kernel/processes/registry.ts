import type { TabledMethod } from "./method.js";
import type { Process } from "./process.js";
import { type ProcessImage, Status } from "./waiter.js";

/** The processes that exist at a snapshot, each with where it stands. */
export interface RegistryImage {
  readonly unnamed: number;
  readonly processes: readonly Process[];
  readonly images: readonly ProcessImage[];
}

const GONE: ProcessImage = { status: Status.Finished, awaited: undefined, missing: 0 };

/** A simulation's processes. Those spawned during a run leave when they end, so that memory stays flat. */
export class ProcessRegistry {
  started = false;
  /** How many threads have been given a number for a name. */
  unnamed = 0;
  /** The methods declared before the start. The key of each is its place, counted from 1. */
  readonly tabled: TabledMethod[] = [];
  private readonly declared: Process[] = [];
  private readonly spawned = new Set<Process>();

  get count(): number {
    return this.declared.length + this.spawned.size;
  }

  /** In order of creation. */
  all(): readonly Process[] {
    return this.spawned.size === 0 ? this.declared : [...this.declared, ...this.spawned];
  }

  withKey(key: number): Process | undefined {
    return key > 0 ? this.tabled[key - 1] : this.all().find((process) => process.key === key);
  }

  add(process: Process): void {
    if (this.started) {
      this.spawned.add(process);
      process.start();
    } else {
      this.declared.push(process);
    }
  }

  startAll(): void {
    this.started = true;
    for (const process of this.declared) process.start();
  }

  forget(process: Process): void {
    this.spawned.delete(process);
    process.parent.children.remove(process);
  }

  descendantsOf(ancestor: Process): Process[] {
    return [...this.spawned].filter((process) => {
      let { spawner } = process;
      while (spawner !== undefined && spawner !== ancestor) spawner = spawner.spawner;
      return spawner === ancestor;
    });
  }

  capture(): RegistryImage {
    const processes = this.all();
    return { unnamed: this.unnamed, processes, images: processes.map((process) => process.capture()) };
  }

  restore({ unnamed, processes, images }: RegistryImage): void {
    this.unnamed = unnamed;
    if (this.spawned.size > 0 || processes.length > this.declared.length) {
      this.replaceSpawned(processes.slice(this.declared.length));
    }
    for (let i = 0; i < processes.length; i++) processes[i].restore(images[i]);
  }

  private replaceSpawned(processes: readonly Process[]): void {
    const leaving = [...this.spawned];
    for (const process of leaving) this.forget(process);
    // Those that come back may still be listed as listeners from their first life.
    const events = [...leaving, ...processes].flatMap((process) => {
      process.restore(GONE);
      return process.heardEvents();
    });
    for (const event of new Set(events)) event.dropDiscardedListeners();
    for (const process of processes) {
      this.spawned.add(process);
      process.parent.children.add(process);
      process.listen();
    }
  }
}
