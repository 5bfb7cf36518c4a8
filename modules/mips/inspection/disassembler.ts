import type { Disassembly, Labeller } from "../../guest/inspector.js";
import { hex } from "../../guest/program.js";
import type { InstructionSet } from "../isa/instruction-set.js";
import { GENERAL_NAMES, Reg } from "../registers.js";

interface Context {
  readonly word: number;
  readonly pc: number;
  readonly label: Labeller;
}

/** An operand's text, or nothing if the assembler lets it be left out. */
type Operand = (context: Context) => string | undefined;

const bits = (word: number, low: number, width: number): number => (word >>> low) & ((1 << width) - 1);
const signedHalf = (word: number): number => (word << 16) >> 16;
const short = (value: number): string => `0x${value.toString(16)}`;
const general = (word: number, low: number): string => GENERAL_NAMES[bits(word, low, 5)];

const integer =
  (low: number): Operand =>
  ({ word }) =>
    general(word, low);
const float =
  (low: number): Operand =>
  ({ word }) =>
    `$f${bits(word, low, 5)}`;
const numbered: Operand = ({ word }) => `$${bits(word, 11, 5)}`;
const number =
  (low: number, width: number): Operand =>
  ({ word }) =>
    short(bits(word, low, width));
const conditionCode =
  (low: number): Operand =>
  ({ word }) =>
    `$fcc${bits(word, low, 3)}`;
const unlessZero =
  (low: number, width: number, operand = number(low, width)): Operand =>
  (context) =>
    bits(context.word, low, width) === 0 ? undefined : operand(context);

/** By the names that the instruction table gives them. */
const OPERANDS: Readonly<Record<string, Operand>> = {
  rs: integer(21),
  rt: integer(16),
  rd: integer(11),
  optionalRt: unlessZero(16, 5, integer(16)),
  zero: () => "zero",
  fr: float(21),
  ft: float(16),
  fs: float(11),
  fd: float(6),
  immediate: ({ word }) => String(signedHalf(word)),
  unsigned: number(0, 16),
  shift: number(6, 5),
  extractSize: ({ word }) => short(bits(word, 11, 5) + 1),
  insertSize: ({ word }) => short((bits(word, 11, 5) + 1 - bits(word, 6, 5)) >>> 0),
  address: ({ word }) => `${signedHalf(word)}(${general(word, 21)})`,
  indexed: ({ word }) => `${general(word, 16)}(${general(word, 21)})`,
  hint: number(16, 5),
  indexedHint: number(11, 5),
  branch: ({ word, pc, label }) => label((pc + 4 + 4 * signedHalf(word)) >>> 0),
  jump: ({ word, pc, label }) => label((((pc + 4) & 0xf0000000) | (bits(word, 0, 26) << 2)) >>> 0),
  code: unlessZero(6, 20),
  trapCode: unlessZero(6, 10),
  breakCodes: unlessZero(6, 20, ({ word }) =>
    [bits(word, 16, 10), ...(bits(word, 6, 10) === 0 ? [] : [bits(word, 6, 10)])].map(short).join(),
  ),
  condition: conditionCode(18),
  testCondition: unlessZero(18, 3, conditionCode(18)),
  setCondition: unlessZero(8, 3, conditionCode(8)),
  control: numbered,
  hardware: numbered,
  system: ({ word }) => `$${bits(word, 11, 5)}${bits(word, 0, 3) === 0 ? "" : `,${bits(word, 0, 3)}`}`,
};

const [RS, RT, RD] = [31 << 21, 31 << 16, 31 << 11];

/** The assembler's shorter names: the instruction, the bits that decide and their value, then the name and operands. */
const IDIOMS: readonly (readonly [string, number, number, string, string])[] = [
  ["sll", -1, 0, "nop", ""],
  ["sll", -1, 1 << 6, "ssnop", ""],
  ["sll", -1, 3 << 6, "ehb", ""],
  ["or", RT, 0, "move", "rd,rs"],
  ["addu", RT, 0, "move", "rd,rs"],
  ["sub", RS, 0, "neg", "rd,rt"],
  ["subu", RS, 0, "negu", "rd,rt"],
  ["addiu", RS, 0, "li", "rt,immediate"],
  ["ori", RS, 0, "li", "rt,unsigned"],
  ["beq", RS | RT, 0, "b", "branch"],
  ["bgez", RS, 0, "b", "branch"],
  ["bgezal", RS, 0, "bal", "branch"],
  ["beq", RT, 0, "beqz", "rs,branch"],
  ["bne", RT, 0, "bnez", "rs,branch"],
  ["beql", RT, 0, "beqzl", "rs,branch"],
  ["bnel", RT, 0, "bnezl", "rs,branch"],
  ["jalr", RD, Reg.Ra << 11, "jalr", "rs"],
  ["jalr.hb", RD, Reg.Ra << 11, "jalr.hb", "rs"],
];

/** One instruction, in the GNU assembler's syntax. */
export function disassemble(set: InstructionSet, word: number, pc: number, label: Labeller = hex): Disassembly {
  const instruction = set.decode(word);
  const encoding = hex(word).slice(2);
  if (instruction.name === "reserved") return { size: 4, encoding, text: `.word ${hex(word)}` };
  const idiom = IDIOMS.find(([name, mask, match]) => name === instruction.name && (word & mask) === match);
  const [name, names] = idiom === undefined ? [instruction.name, instruction.operands] : [idiom[3], idiom[4]];
  const operands = names === "" ? [] : names.split(",").flatMap((name) => OPERANDS[name]({ word, pc, label }) ?? []);
  return { size: 4, encoding, text: `${name} ${operands.join()}`.trimEnd() };
}
