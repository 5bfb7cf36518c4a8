import { Module, Simulation } from "../../kernel/index.js";
import { WORKLOADS } from "./workloads.js";

export interface WorkloadResult {
  readonly name: string;
  readonly checksum: number;
  /** Of the run alone, elaboration included, as the peer times `sc_start`. */
  readonly seconds: number;
}

export function runWorkload(name: string): WorkloadResult {
  const { build, length } = WORKLOADS[name];
  const simulation = new Simulation();
  const checksum = build(new Module(simulation, "top"));
  const started = performance.now();
  simulation.run(length);
  return { name, checksum: checksum(), seconds: (performance.now() - started) / 1000 };
}
