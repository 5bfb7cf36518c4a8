import { type Code, I32, NO_RESULT, Op, unsigned } from "../wasm.js";

/** Leaves translated code, before the instruction has changed anything, if the condition on the stack holds. */
export type BailOut = () => Code;

/** An open WebAssembly construct that a `br` can name. */
export interface Label {
  /** The guest address that branching to it reaches. */
  readonly address?: number;
  /** Takes a bail-out: an i64 of the instructions to give back, above the address to go on from. */
  readonly takesBailOuts?: boolean;
  /** The registers to write back when branching out through it. */
  readonly deferred?: readonly number[];
  /** The registers that are in locals on every branch to it so far. */
  available?: Set<number>;
}

/** Keeps track of one function's locals, and of the constructs that are open. */
export class FunctionWriter {
  readonly localTypes: number[] = [];
  /** Outermost first. */
  readonly labels: Label[] = [];
  private readonly indices = new Map<string | number, number>();

  constructor(private readonly parameters: number) {}

  /** Made on first use. A number names a guest register. */
  local(name: string | number, type: number = I32): number {
    let index = this.indices.get(name);
    if (index === undefined) this.indices.set(name, (index = this.parameters + this.localTypes.push(type) - 1));
    return index;
  }

  within(opcode: number, type: number, label: Label, inside: () => Code): Code {
    this.labels.push(label);
    const code = [opcode, type, inside(), Op.end];
    this.labels.pop();
    return code;
  }

  /** Decided by the condition on the stack. */
  ifElse(then: () => Code, otherwise?: () => Code): Code {
    return this.within(Op.if, NO_RESULT, {}, () => (otherwise ? [then(), Op.else, otherwise()] : then()));
  }

  /** How a `br` names the label at an index. */
  depthOf(index: number): Code {
    return unsigned(this.labels.length - 1 - index);
  }
}
