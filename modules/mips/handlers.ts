import { compileFunction } from "node:vm";
import type { InstructionSet } from "./isa/instruction-set.js";
import { inputsOf, type Meaning, type Operator, type Value } from "./isa/meaning.js";
import type { MemoryPort } from "./memory-port.js";
import { BRANCH_TARGET, IN_DELAY_SLOT } from "./registers.js";

/** What came of an instruction. */
export const COMPLETED = 0;
export const BRANCHED = 1;
export const SLOT_SKIPPED = 2;
/** It changed nothing. The port holds the trap, unless the instruction only has to wait for simulated time. */
export const FAILED = 3;
export const SYSTEM_CALL = 4;

export type Handler = (port: MemoryPort, registers: Int32Array, word: number, pc: number) => number;

const handlersBySet = new WeakMap<InstructionSet, Handler[]>();

/** A function for each instruction of a set, in the set's order. Each is compiled when it is first called. */
export function handlersOf(set: InstructionSet): readonly Handler[] {
  const handlers: Handler[] =
    handlersBySet.get(set) ??
    set.instructions.map(
      ({ meaning }, i) =>
        (...parameters) =>
          (handlers[i] = compileHandler(meaning))(...parameters),
    );
  handlersBySet.set(set, handlers);
  return handlers;
}

/** Writes a meaning out as JavaScript. The text comes from the instruction table alone, never from a guest. */
function compileHandler(meaning: Meaning): Handler {
  const operators: Operator["evaluate"][] = [];
  const loads = inputsOf(meaning).filter((input) => input.kind === "load");
  const source = (value: Value): string => {
    if (typeof value === "number") return String(value | 0);
    switch (value.kind) {
      case "word":
      case "pc":
        return value.kind;
      case "register":
        return `registers[${source(value.index)}]`;
      case "load":
        return `loaded${loads.indexOf(value)}`;
      case "operation":
        return `operator${operators.push(value.operator.evaluate) - 1}(${value.operands.map(source).join(", ")})`;
    }
  };
  const trapIf = (when: string, cause: string): string =>
    `if (${when}) { port.trap = { cause: "${cause}" }; return ${FAILED}; }`;
  const checkAccess = `if (port.failed) return ${FAILED};`;

  const { traps = [], store, sets = [], branch, systemCall } = meaning;
  const lines = traps.map(({ when, cause }) => trapIf(`${source(when)} !== 0`, cause));
  if (branch) lines.push(trapIf(`registers[${IN_DELAY_SLOT}] !== 0`, "reserved-instruction"));
  loads.forEach(({ address, size }, i) =>
    lines.push(`const loaded${i} = port.load(${source(address)}, ${size});`, checkAccess),
  );
  sets.forEach(([, value], i) => lines.push(`const result${i} = ${source(value)};`));
  if (store) {
    const { address, size, value, mask = -1 } = store;
    lines.push(`port.store(${source(address)}, ${size}, ${source(value)}, ${source(mask)});`, checkAccess);
  }
  if (branch) {
    lines.push(`const taken = ${source(branch.when)} !== 0;`);
    lines.push(`registers[${BRANCH_TARGET}] = taken ? ${source(branch.target)} : pc + 8;`);
  }
  sets.forEach(([register], i) => lines.push(`${source(register)} = result${i};`));
  if (sets.length > 0) lines.push("registers[0] = 0;");
  if (branch) lines.push(`return ${branch.likely ? `taken ? ${BRANCHED} : ${SLOT_SKIPPED}` : BRANCHED};`);
  else lines.push(`return ${systemCall ? SYSTEM_CALL : COMPLETED};`);

  const factory = compileFunction(
    `return (port, registers, word, pc) => {\n${lines.join("\n")}\n};`,
    operators.map((_, i) => `operator${i}`),
  ) as (...operators: Operator["evaluate"][]) => Handler;
  return factory(...operators);
}
