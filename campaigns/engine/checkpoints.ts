import { lastAtOrBelow } from "../../kernel/search.js";
import type { Snapshot } from "../../kernel/simulation.js";
import { PAGE_SIZE } from "../../kernel/state/arena.js";
import type { Machine } from "./machine.js";
import { classify } from "./outcomes.js";
import type { OutputChecker } from "./output.js";
import { PlainFields } from "./plain-fields.js";
import type { Reference } from "./reference.js";

interface Checkpoint {
  readonly instructions: number;
  readonly snapshot: Snapshot;
  readonly output: readonly number[];
}

const MOST_CHECKPOINTS = 256;
const LEAST_SPACING = 500;
const MOST_BYTES = 96 * 2 ** 20;
/** Roughly what an image spends on each page that it refers to. */
const BYTES_PER_REFERENCE = 40;

/** Why a platform's runs cannot start from checkpoints. */
export class CheckpointsUnsound extends Error {}

/** Copies of a machine along its fault-free run, checked to lead to that same run. */
export class Checkpoints {
  private readonly points: Checkpoint[] = [];
  private readonly fields: PlainFields;
  private readonly deadline: number;

  /** Takes a machine at reset. Throws `CheckpointsUnsound` if it has state that a snapshot does not hold. */
  constructor(
    readonly machine: Machine,
    private readonly output: OutputChecker,
    private readonly reference: Reference,
  ) {
    this.fields = new PlainFields(machine.simulation, [machine.guest, machine.guest.program]);
    this.deadline = reference.endTime + 1;
    this.record();
    this.checkFields();
    // Backwards, so that hidden state is never by luck what the next stretch needs.
    for (let i = this.points.length - 1; i >= 0; i--) this.checkStretch(i);
  }

  /** Puts the machine at the last checkpoint that is not past an instruction. */
  restoreBefore(instruction: number): void {
    this.restore(this.points[lastAtOrBelow(this.points, instruction, (point) => point.instructions)]);
  }

  checkFields(): void {
    const path = this.fields.changed();
    if (path !== undefined) throw new CheckpointsUnsound(`${path} changes during a run, but is not declared state`);
  }

  /** Checks that faulty runs have left nothing behind that changes the fault-free one. */
  checkWholeRun(): void {
    this.restore(this.points[0]);
    this.checkEnd();
  }

  private record(): void {
    const { machine, points, reference } = this;
    const spacing = Math.max(Math.ceil(reference.instructions / MOST_CHECKPOINTS), LEAST_SPACING);
    let bytes = 0;
    for (let at = 0; at < reference.instructions; at += spacing) {
      // A program that writes much memory gets fewer checkpoints, still spread over its whole run.
      if (bytes > (MOST_BYTES * at) / reference.instructions && at > spacing) continue;
      if (!machine.runToInstruction(at, this.deadline)) throw this.divergence();
      const obstacles = machine.simulation.snapshotObstacles();
      if (obstacles.length > 0) throw new CheckpointsUnsound(`${obstacles[0]} cannot be copied`);
      const snapshot = machine.simulation.snapshot();
      if (at > 0) bytes += bytesAdded(points[points.length - 1].snapshot, snapshot);
      points.push({ instructions: at, snapshot, output: this.output.mark() });
    }
    this.checkEnd();
  }

  private checkStretch(index: number): void {
    this.restore(this.points[index]);
    const next = this.points.at(index + 1);
    if (next === undefined) {
      this.checkEnd();
      return;
    }
    const arrived = this.machine.runToInstruction(next.instructions, this.deadline);
    if (!arrived || !this.machine.simulation.matches(next.snapshot) || !this.output.isAt(next.output))
      throw this.divergence();
  }

  private checkEnd(): void {
    this.machine.runToEnd(this.deadline);
    if (classify(this.machine, this.output, this.reference).outcome !== "masked") throw this.divergence();
  }

  private restore({ snapshot, output }: Checkpoint): void {
    this.machine.simulation.restore(snapshot);
    this.machine.ending = undefined;
    this.output.rewind(output);
  }

  private divergence(): CheckpointsUnsound {
    return new CheckpointsUnsound("a restored run differs from the original, so some state is not declared");
  }
}

function bytesAdded({ state: before }: Snapshot, { state: after }: Snapshot): number {
  let bytes = after.spans.reduce((sum, { length }) => sum + length, 0);
  for (const [page, contents] of after.pages)
    bytes += BYTES_PER_REFERENCE + (before.pages.get(page) === contents ? 0 : PAGE_SIZE);
  return bytes;
}
