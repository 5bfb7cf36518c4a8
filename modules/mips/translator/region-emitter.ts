import type { Value } from "../isa/meaning.js";
import { Reg } from "../registers.js";
import {
  type Code,
  type FunctionDefinition,
  get,
  highWord,
  i32,
  i64,
  I64,
  LongOp,
  NO_RESULT,
  Op,
  set,
  tee,
} from "../wasm.js";
import type { Block } from "./blocks.js";
import { callLink, jumpToLink, Parameter, REGION_SIGNATURE } from "./dispatcher.js";
import { type BailOut, FunctionWriter, type Label } from "./function-writer.js";
import { MemoryEmitter, type MemoryLayout } from "./memory-emitter.js";
import { RegisterCache } from "./register-cache.js";
import { StepEmitter } from "./step-emitter.js";
import { isLoop, type Item, type Loop } from "./structure.js";

export interface CoreLayout extends MemoryLayout {
  /** The arena offset of the registers. */
  readonly registers: number;
  readonly bigEndian: boolean;
  /** The address that a jump through a register is expected to lead to, if there is one. */
  readonly targetOf: (site: number) => number | undefined;
}

export interface EmittedRegion {
  readonly definition: FunctionDefinition;
  /** The addresses that it goes on to through its table, from slot 1. Slot 0 is for any other. */
  readonly links: readonly number[];
}

const isReturn = (target: Value): boolean =>
  typeof target === "object" && target.kind === "register" && target.index === Reg.Ra;

export function emitRegion(items: readonly Item[], layout: CoreLayout): EmittedRegion {
  return new RegionEmitter(layout).emit(items);
}

class RegionEmitter {
  private readonly writer = new FunctionWriter(REGION_SIGNATURE.parameters.length);
  private readonly registers: RegisterCache;
  private readonly memory: MemoryEmitter;
  private readonly steps: StepEmitter;
  private readonly links: number[] = [];
  private inTightLoop = false;

  constructor(private readonly layout: CoreLayout) {
    this.registers = new RegisterCache(this.writer, layout.registers);
    this.memory = new MemoryEmitter(layout, this.writer);
    this.steps = new StepEmitter(this.writer, this.registers, this.memory, layout.bigEndian);
  }

  emit(items: readonly Item[]): EmittedRegion {
    const exit = this.writer.local("exit", I64);
    const body = [
      this.writer.within(Op.block, I64, { takesBailOuts: true }, () => [this.sequence(items), Op.unreachable]),
      [tee(exit), LongOp.wrap],
      [get(Parameter.Budget), highWord(get(exit)), Op.add, i32(-1), Op.xor],
    ];
    return { definition: { signature: REGION_SIGNATURE, locals: this.writer.localTypes, body }, links: this.links };
  }

  /** Each item follows the end of a block that holds all those before it, so any of them can branch to it. */
  private sequence(items: readonly Item[]): Code {
    const last = items[items.length - 1];
    let earlier: Code = [];
    if (items.length > 1) {
      const label: Label = { address: last.start };
      earlier = this.writer.within(Op.block, NO_RESULT, label, () => this.sequence(items.slice(0, -1)));
      this.registers.available = label.available ?? new Set();
    }
    return [earlier, isLoop(last) ? this.loop(last) : this.block(last)];
  }

  /** A tight loop keeps its registers in locals. Elsewhere that would cost more at the exits than it saves. */
  private loop({ start, items, blocks, tight }: Loop): Code {
    const { writer, registers } = this;
    const repeat = (): Code => [
      writer.within(Op.loop, NO_RESULT, { address: start }, () => this.sequence(items)),
      Op.unreachable,
    ];
    if (!tight) {
      registers.available = new Set();
      return repeat();
    }
    const steps = blocks.flatMap((block) => block.steps);
    const deferred = [...new Set(steps.flatMap((step) => step.writes))];
    const used = new Set([...deferred, ...steps.flatMap((step) => step.reads)]);
    const fetch = registers.fetch(used);
    registers.available = used;
    this.inTightLoop = true;
    const body = writer.within(Op.block, I64, { takesBailOuts: true, deferred }, repeat);
    this.inTightLoop = false;
    return [fetch, body, registers.writeBack(deferred), Op.br, this.depthOfBailOuts()];
  }

  /**
   * The budget pays for a whole block on entry, and gets back what a bail-out leaves undone. Registers reach memory as
   * late as they can: until memory has changed, a bail-out just goes back to where the registers there belong.
   */
  private block(block: Block): Code {
    const { start, steps, branch, end } = block;
    const branchIndex = branch === undefined ? steps.length : steps.length - 2;
    let resume = 0;
    const bailOut: BailOut = () => this.bailOut(steps[resume].address, steps.length - resume);
    const emitSlot = (): Code => [this.steps.emit(steps[branchIndex + 1], bailOut), this.flush()];
    const code = [
      get(Parameter.Budget),
      i32(steps.length),
      Op.sub,
      tee(Parameter.Budget),
      i32(0),
      Op.ltS,
      this.bailOut(start, steps.length),
    ];
    this.memory.begin(branch?.likely ? steps.slice(0, -1) : steps, this.inTightLoop);
    let memoryChanged = false;
    for (const [index, step] of steps.slice(0, branchIndex + 1).entries()) {
      // A delay slot hands its branch back too, so that no exit has a branch half done.
      const mayBailOut =
        this.steps.mayBailOut(step) || (index === branchIndex && this.steps.mayBailOut(steps[index + 1]));
      if (this.inTightLoop || (memoryChanged && mayBailOut) || (index === branchIndex && branch?.likely)) {
        code.push(this.flush());
        resume = index;
        memoryChanged = false;
      }
      code.push(this.steps.emit(step, bailOut));
      memoryChanged ||= step.writesMemory;
    }
    if (branch === undefined) return [code, this.flush(), this.goTo(end)];

    const { when, likely } = branch;
    const taken = typeof when === "number" ? i32(when) : get(this.writer.local("taken"));
    if (likely) {
      const skipSlot = (): Code => [get(Parameter.Budget), i32(1), Op.add, set(Parameter.Budget), this.goTo(end)];
      code.push(this.flush(), taken, Op.eqz, this.writer.ifElse(skipSlot));
      this.memory.begin(steps.slice(-1), this.inTightLoop);
      return [code, emitSlot(), when === 0 ? Op.unreachable : this.take(block, branch.target)];
    }
    code.push(emitSlot());
    if (typeof when === "number") return [code, when === 0 ? this.goTo(end) : this.take(block, branch.target)];
    return [code, taken, this.writer.ifElse(() => this.take(block, branch.target)), this.goTo(end)];
  }

  private flush(): Code {
    if (this.inTightLoop) this.registers.dirty.clear();
    return this.registers.flush();
  }

  private take({ steps, calls, end }: Block, target: Value): Code {
    if (typeof target === "number") return calls ? this.call(i32(target), this.linkTo(target), end) : this.goTo(target);
    const address = get(this.writer.local("target"));
    if (isReturn(target) && !calls) return [this.writeBackDownTo(0), address, get(Parameter.Budget), Op.return];
    const expected = this.layout.targetOf(steps[steps.length - 2].address);
    const slot =
      expected === undefined ? i32(0) : [this.linkTo(expected), i32(0), address, i32(expected), Op.eq, Op.select];
    return calls ? this.call(address, slot, end) : [this.writeBackDownTo(0), jumpToLink(address, slot)];
  }

  private call(address: Code, slot: Code, returnAddress: number): Code {
    this.registers.available = new Set();
    return [callLink(address, slot, returnAddress), this.goTo(returnAddress)];
  }

  private goTo(address: number): Code {
    const { labels } = this.writer;
    const index = labels.findLastIndex((label) => label.address === address);
    if (index < 0) return [this.writeBackDownTo(0), jumpToLink(i32(address), this.linkTo(address))];
    const label = labels[index];
    const { available } = this.registers;
    label.available = new Set([...(label.available ?? available)].filter((register) => available.has(register)));
    return [this.writeBackDownTo(index), Op.br, this.writer.depthOf(index)];
  }

  private linkTo(address: number): Code {
    return i32(this.links.includes(address) ? this.links.indexOf(address) + 1 : this.links.push(address));
  }

  private writeBackDownTo(index: number): Code {
    return this.inTightLoop
      ? this.writer.labels.slice(index).map(({ deferred = [] }) => this.registers.writeBack(deferred))
      : [];
  }

  private bailOut(address: number, refund: number): Code {
    const condition = this.writer.local("condition");
    return [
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
