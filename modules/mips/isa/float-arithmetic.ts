import { Rounding } from "../float/fcsr.js";
import { DOUBLE, type FloatFormat, type Format, LONG, SINGLE, WORD } from "../float/formats.js";
import type { FloatOperation } from "../float/operation.js";
import { field } from "./fields.js";
import { coprocessor1x, Field, type FloatFile, inFormat } from "./float-fields.js";
import type { Row } from "./instruction.js";
import { guarded, type Meaning } from "./meaning.js";

type Formula = FloatOperation["formula"];

const BINARY: readonly (readonly [string, number, Formula])[] = [
  ["add", 0x00, (unit, a, b) => unit.add(a, b)],
  ["sub", 0x01, (unit, a, b) => unit.subtract(a, b)],
  ["mul", 0x02, (unit, a, b) => unit.multiply(a, b)],
  ["div", 0x03, (unit, a, b) => unit.divide(a, b)],
];
const UNARY: readonly (readonly [string, number, Formula])[] = [
  ["sqrt", 0x04, (unit, a) => unit.squareRoot(a)],
  ["recip", 0x15, (unit, a) => unit.divide(unit.one(), a)],
  ["rsqrt", 0x16, (unit, a) => unit.divide(unit.one(), unit.squareRoot(a))],
];
// Before release 6 these are not fused: the product is rounded first.
const multiplyAdd: Formula = (unit, r, s, t) => unit.add(unit.multiply(s, t), r);
const multiplySubtract: Formula = (unit, r, s, t) => unit.subtract(unit.multiply(s, t), r);
const TERNARY: readonly (readonly [string, number, Formula, negated: boolean])[] = [
  ["madd", 0x20, multiplyAdd, false],
  ["msub", 0x28, multiplySubtract, false],
  ["nmadd", 0x30, multiplyAdd, true],
  ["nmsub", 0x38, multiplySubtract, true],
];
/** With the function codes that give a word and a long. */
const TO_INTEGER: readonly (readonly [string, number, number, Rounding | undefined])[] = [
  ["round", 0x0c, 0x08, Rounding.Nearest],
  ["trunc", 0x0d, 0x09, Rounding.TowardZero],
  ["ceil", 0x0e, 0x0a, Rounding.Up],
  ["floor", 0x0f, 0x0b, Rounding.Down],
  ["cvt", 0x24, 0x25, undefined],
];
const PREDICATES = "f un eq ueq olt ult ole ule sf ngle seq ngl lt nge le ngt".split(" ");

export function arithmeticRows(file: FloatFile): Row[] {
  const calculate = (operation: FloatOperation, ...sources: Field[]): Meaning => {
    const { from, to } = operation;
    const check = file.check(...sources.map((low) => [low, from] as const), ...(to ? [[Field.Fd, to] as const] : []));
    const operands = sources.map((low) => file.at(low, from.words));
    return guarded(check, {
      calculation: { operation, operands, result: to ? file.at(Field.Fd, to.words) : field(8, 3) },
    });
  };
  const conversion = (name: string, funct: number, from: Format, to: Format, formula: Formula): Row => [
    `${name}.${to.suffix}.${from.suffix}`,
    inFormat(from, funct),
    "fd,fs",
    calculate({ from, to, formula }, Field.Fs),
  ];

  const rowsIn = (format: FloatFormat): Row[] => {
    const { suffix } = format;
    const same = { from: format, to: format };
    return [
      ...BINARY.map(([name, funct, formula]): Row => [
        `${name}.${suffix}`,
        inFormat(format, funct),
        "fd,fs,ft",
        calculate({ ...same, formula }, Field.Fs, Field.Ft),
      ]),
      ...UNARY.map(([name, funct, formula]): Row => [
        `${name}.${suffix}`,
        inFormat(format, funct),
        "fd,fs",
        calculate({ ...same, formula }, Field.Fs),
      ]),
      ...TERNARY.map(([name, funct, formula, negated]): Row => [
        `${name}.${suffix}`,
        coprocessor1x(funct + format.words - 1),
        "fd,fr,fs,ft",
        calculate({ ...same, formula, negated }, Field.Fr, Field.Fs, Field.Ft),
      ]),
      ...TO_INTEGER.flatMap(([name, toWord, toLong, rounding]) => {
        const formula: Formula = (unit, a) => unit.toInteger(a, rounding);
        return [conversion(name, toWord, format, WORD, formula), conversion(name, toLong, format, LONG, formula)];
      }),
      ...[SINGLE, DOUBLE, WORD, LONG]
        .filter((from) => from !== format)
        .map((from) => conversion("cvt", 0x1f + format.words, from, format, (unit, a) => unit.convert(a))),
      ...PREDICATES.map((name, predicate): Row => [
        `c.${name}.${suffix}`,
        inFormat(format, 0x30 + predicate).with(6, 1, 0),
        "setCondition,fs,ft",
        calculate({ from: format, formula: (unit, a, b) => unit.compare(a, b, predicate) }, Field.Fs, Field.Ft),
      ]),
    ];
  };
  return [SINGLE, DOUBLE].flatMap(rowsIn);
}
