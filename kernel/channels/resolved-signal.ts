import type { Scope } from "../hierarchy.js";
import { type Logic, logic, resolveLogic } from "../state/logic.js";
import type { Register } from "../state/register.js";
import { valueType } from "../state/types.js";
import { ValueSignal } from "./value-signal.js";

/** What each process drives, by its number. Those that drive only Z are left out. */
const DRIVES = valueType<readonly (readonly [process: number, value: Logic])[]>("drives", [], {
  copy: (drives) => drives,
});
const NO_PROCESS = -1;

/** A four-valued wire that any number of processes drive. Z gives way, and a clash reads as X. */
export class ResolvedSignal extends ValueSignal<Logic> {
  private readonly drives: Register<typeof DRIVES.initial>;
  private readonly undriven: Logic;

  constructor(parent: Scope, name: string, width = 1, initial?: Logic) {
    super(parent, name, logic(width), initial, { writers: "unchecked" });
    this.drives = this.state("drives", DRIVES, undefined, { internal: true });
    this.undriven = "Z".repeat(width);
  }

  override write(value: Logic): void {
    const writer = this.simulation.currentProcess?.driver.id ?? NO_PROCESS;
    const driven = this.type.rules?.copy(value) ?? value;
    const others = this.drives.value.filter(([process]) => process !== writer);
    this.drives.value = driven === this.undriven ? others : [...others, [writer, driven]];
    super.write(this.drives.value.reduce((sum, [, drive]) => resolveLogic(sum, drive), this.undriven));
  }
}
