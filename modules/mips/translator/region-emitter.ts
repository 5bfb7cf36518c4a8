import {
  type Code,
  type FunctionDefinition,
  get,
  i32,
  I32,
  i64,
  I64,
  NO_RESULT,
  Op,
  set,
  type Signature,
  tee,
  LongOp,
} from "../wasm.js";
import type { Block } from "./blocks.js";
import { type BailOut, FunctionWriter, type Label } from "./function-writer.js";
import { type CoreLayout, StepEmitter } from "./step-emitter.js";
import { isLoop, type Item, type Loop } from "./structure.js";

/**
 * A region takes the number of instructions it may run, and returns the next address and the number left.
 * That number is complemented if the interpreter must take the next instruction.
 */
export const REGION_SIGNATURE: Signature = { parameters: [I32], results: [I32, I32] };
const BUDGET = 0;

export function emitRegion(items: readonly Item[], layout: CoreLayout): FunctionDefinition {
  return new RegionEmitter(layout).emit(items);
}

class RegionEmitter {
  private readonly writer = new FunctionWriter();
  private readonly steps: StepEmitter;

  constructor(layout: CoreLayout) {
    this.steps = new StepEmitter(layout, this.writer);
  }

  emit(items: readonly Item[]): FunctionDefinition {
    const exit = this.writer.local("exit", I64);
    const body = [
      this.writer.within(Op.block, I64, { takesBailOuts: true }, () => [this.sequence(items), Op.unreachable]),
      [tee(exit), LongOp.wrap],
      [get(BUDGET), get(exit), i64(32), LongOp.shrU, LongOp.wrap, Op.add, i32(-1), Op.xor],
    ];
    return { signature: REGION_SIGNATURE, locals: this.writer.localTypes, body };
  }

  /** Each item follows the end of a block that holds all those before it, so any of them can branch to it. */
  private sequence(items: readonly Item[]): Code {
    const last = items[items.length - 1];
    let earlier: Code = [];
    if (items.length > 1) {
      const label: Label = { address: last.start };
      earlier = this.writer.within(Op.block, NO_RESULT, label, () => this.sequence(items.slice(0, -1)));
      this.steps.available = label.available ?? new Set();
    }
    return [earlier, isLoop(last) ? this.loop(last) : this.block(last)];
  }

  /** An innermost loop keeps its registers in locals. Elsewhere that would cost more at the exits than it saves. */
  private loop({ start, items, blocks }: Loop): Code {
    const repeat = (): Code => [
      this.writer.within(Op.loop, NO_RESULT, { address: start }, () => this.sequence(items)),
      Op.unreachable,
    ];
    if (items.some(isLoop)) {
      this.steps.available = new Set();
      return repeat();
    }
    const steps = blocks.flatMap((block) => block.steps);
    const deferred = [...new Set(steps.flatMap((step) => step.writes))];
    const used = new Set([...deferred, ...steps.flatMap((step) => step.reads)]);
    const fetch = this.steps.fetchRegisters(used);
    this.steps.available = used;
    this.steps.deferStores = true;
    const body = this.writer.within(Op.block, I64, { takesBailOuts: true, deferred }, repeat);
    this.steps.deferStores = false;
    return [fetch, body, this.steps.writeBack(deferred), Op.br, this.depthOfBailOuts()];
  }

  /** The budget pays for a whole block on entry, and gets back what a bail-out leaves undone. */
  private block({ start, steps, branch, end }: Block): Code {
    const branchIndex = branch === undefined ? steps.length : steps.length - 2;
    const emitStep = (index: number): Code => {
      // A delay slot hands its branch back too, so that no exit has a branch half done.
      const resume = Math.min(index, branchIndex);
      return this.steps.emit(steps[index], this.bailOut(steps[resume].address, steps.length - resume));
    };
    const code = [
      get(BUDGET),
      i32(steps.length),
      Op.sub,
      tee(BUDGET),
      i32(0),
      Op.ltS,
      this.bailOut(start, steps.length)(),
    ];
    for (let index = 0; index <= branchIndex && index < steps.length; index++) code.push(emitStep(index));
    if (branch === undefined) return [code, this.goTo(end)];

    const { when, target, likely } = branch;
    const take = (): Code =>
      typeof target === "number" ? this.goTo(target) : this.leave(get(this.writer.local("target")));
    const skipSlot = (): Code => [get(BUDGET), i32(1), Op.add, set(BUDGET), this.goTo(end)];
    if (when === 0) return [code, likely ? skipSlot() : [emitStep(branchIndex + 1), this.goTo(end)]];
    if (typeof when === "number") return [code, emitStep(branchIndex + 1), take()];
    const taken = get(this.writer.local("taken"));
    if (likely) return [code, taken, Op.eqz, this.writer.ifElse(skipSlot), emitStep(branchIndex + 1), take()];
    return [code, emitStep(branchIndex + 1), taken, this.writer.ifElse(take), this.goTo(end)];
  }

  private goTo(address: number): Code {
    const index = this.writer.labels.findLastIndex((label) => label.address === address);
    if (index < 0) return this.leave(i32(address));
    const label = this.writer.labels[index];
    const { available } = this.steps;
    label.available = new Set([...(label.available ?? available)].filter((register) => available.has(register)));
    return [this.writeBackDownTo(index), Op.br, this.writer.depthOf(index)];
  }

  private leave(address: Code): Code {
    return [this.writeBackDownTo(0), address, get(BUDGET), Op.return];
  }

  private writeBackDownTo(index: number): Code {
    return this.writer.labels.slice(index).map(({ deferred = [] }) => this.steps.writeBack(deferred));
  }

  private bailOut(address: number, refund: number): BailOut {
    const condition = this.writer.local("condition");
    return () => [
      set(condition),
      i64(refund * 2 ** 32 + (address >>> 0)),
      get(condition),
      Op.brIf,
      this.depthOfBailOuts(),
      Op.drop,
    ];
  }

  private depthOfBailOuts(): Code {
    return this.writer.depthOf(this.writer.labels.findLastIndex((label) => label.takesBailOuts));
  }
}
