import { Clock, Module, ns, Simulation, uint } from "../../kernel/index.js";
import { addRegister } from "./workloads.js";

// Builds a ring of as many registers as the argument says, and prints the seconds that it took.

const count = Number(process.argv[2]);
const started = performance.now();
const top = new Module(new Simulation(), "top");
const clock = new Clock(top, "clock", { period: ns(10) });
const wires = Array.from({ length: count }, (_, i) => top.signal(`wire${i}`, uint(32), i));
wires.forEach((wire, i) => addRegister(top, `register${i}`, clock, wire, wires[(i + 1) % count]));
top.simulation.elaborate();
console.log((performance.now() - started) / 1000);
