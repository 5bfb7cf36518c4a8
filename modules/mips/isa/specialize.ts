import { inputsOf, type Load, type Meaning, type RegisterRead, type Value } from "./meaning.js";

/**
 * The meaning of one instruction word at one address: its fields are worked out, register indices are plain numbers,
 * `zero` reads as 0, and traps that cannot happen are gone.
 */
export function specialize({ traps, store, sets, branch, systemCall }: Meaning, word: number, pc: number): Meaning {
  const loads = new Map<Load, Load>();
  const fold = (value: Value): Value => {
    if (typeof value === "number") return value;
    switch (value.kind) {
      case "word":
        return word | 0;
      case "pc":
        return pc | 0;
      case "register": {
        const index = fold(value.index);
        return index === 0 ? 0 : { kind: "register", index };
      }
      case "load": {
        const folded = loads.get(value) ?? { ...value, address: fold(value.address) };
        loads.set(value, folded);
        return folded;
      }
      case "operation": {
        const operands = value.operands.map(fold);
        if (!operands.every((operand) => typeof operand === "number")) return { ...value, operands };
        return value.operator.evaluate(operands[0], operands[1], operands[2]);
      }
    }
  };
  return {
    traps: traps?.map(({ when, cause }) => ({ when: fold(when), cause })).filter(({ when }) => when !== 0),
    store: store && {
      size: store.size,
      address: fold(store.address),
      value: fold(store.value),
      mask: store.mask === undefined ? undefined : fold(store.mask),
    },
    sets: sets?.map(([register, value]) => [{ kind: "register", index: fold(register.index) }, fold(value)]),
    branch: branch && { when: fold(branch.when), target: fold(branch.target), likely: branch.likely },
    systemCall,
  };
}

/** Which register a specialized meaning names. */
export const indexOf = (register: RegisterRead): number => register.index as number;

export function registersRead(specialized: Meaning): number[] {
  return inputsOf(specialized).flatMap((input) => (input.kind === "register" ? [indexOf(input)] : []));
}

export function registersWritten({ sets = [] }: Meaning): number[] {
  return sets.map(([register]) => indexOf(register)).filter((index) => index !== 0);
}
