import { bit, Clock, int, Module, ns, ResolvedSignal, uint, valueType } from "../../kernel/index.js";
import { bench } from "../support/models.js";

/** A value of every kind changes at 1 ns, and a process throws at 3 ns. */
export function tracedModel() {
  const { top, simulation } = bench({ resolution: ns(1) });
  const inner = new Module(top, "inner");
  new Clock(top, "clock", { period: ns(2) });
  const [signed, wide, wire] = [
    inner.state("signed", int(4)),
    inner.signal("wide", uint(64)),
    new ResolvedSignal(top, "wire", 2),
  ];
  const [row, glitch] = [inner.stateArray("row", uint(8), 2), top.signal("glitch", bit)];
  const [level, mode] = [top.signal("level", valueType("real", 0.5)), top.state("mode", valueType("mode", "idle"))];
  top.stateMemory("memory", 4096);
  top.thread("stimulus", function* () {
    yield ns(1);
    signed.value = -2;
    wide.write(2n ** 63n + 1n);
    wire.write("Z1");
    row.set(1, 5);
    level.write(-1.25);
    mode.value = "very busy";
    glitch.write(1);
    yield ns(0);
    glitch.write(0);
    yield ns(2);
    row.set(0, 255);
    throw new Error("a crash");
  });
  return simulation;
}

export const TRACED_CHANGES = {
  "top.clock": ["0=1", "1=0", "2=1"],
  "top.wire": ["0=xx", "1=z1"],
  "top.glitch": ["0=0"],
  "top.level": ["0=0.5", "1=-1.25"],
  "top.mode": ["0=idle", "1=very\\040busy"],
  "top.inner.signed": ["0=0", "1=1110"],
  "top.inner.wide": ["0=0", `1=1${"0".repeat(62)}1`],
  "top.inner.row(0)": ["0=0", "3=11111111"],
  "top.inner.row(1)": ["0=0", "1=101"],
};
