import { DOUBLE, type FloatFormat, LONG, SINGLE } from "../float/formats.js";
import { address, rd, rs, rt } from "./fields.js";
import { condition, coprocessor1, coprocessor1x, Field, type FloatFile, inFormat } from "./float-fields.js";
import { primary, type Row, special } from "./instruction.js";
import {
  guarded,
  load,
  type Meaning,
  type Place,
  register,
  type RegisterRead,
  set,
  type Transfer,
  type Value,
} from "./meaning.js";
import { add, and, equal, select, xor } from "./operators.js";

const SIGN = 1 << 31;

/** The instructions that move bits into, out of and among the floating-point registers. They leave the FCSR alone. */
export function moveRows(file: FloatFile): Row[] {
  const single = (low: Field): RegisterRead => register(file.at(low, 1));
  const double = (low: Field): Place => ({ kind: "registers", at: file.at(low, 2) });
  const highWord = register(add(file.at(Field.Fs, 2), 1));

  const loadSingle = (low: Field, at: Value): Meaning => set(single(low), load(4, at));
  const storeSingle = (low: Field, at: Value): Meaning => ({ store: { size: 4, address: at, value: single(low) } });
  const loadDouble = (low: Field, at: Value): Meaning => ({
    transfer: { from: { kind: "memory", at }, to: double(low) },
  });
  const storeDouble = (low: Field, at: Value): Meaning => ({
    transfer: { from: double(low), to: { kind: "memory", at } },
  });
  const indexed = add(rs, rt);
  const roundedDown = and(indexed, ~7);

  const move = (format: FloatFormat, { when, sign }: Pick<Transfer, "when" | "sign">): Meaning => {
    if (format === DOUBLE) {
      const check = when === undefined ? file.check([Field.Fs, DOUBLE], [Field.Fd, DOUBLE]) : {};
      return guarded(check, { transfer: { from: double(Field.Fs), to: double(Field.Fd), when, sign } });
    }
    const [from, to] = [single(Field.Fs), single(Field.Fd)];
    if (when !== undefined) return set(to, select(when, from, to));
    return set(to, sign === "clear" ? and(from, ~SIGN) : sign === "flip" ? xor(from, SIGN) : from);
  };
  const movesIn = (format: FloatFormat): Row[] => {
    const { suffix } = format;
    const onCondition = inFormat(format, 0x11);
    return [
      [`abs.${suffix}`, inFormat(format, 0x05), "fd,fs", move(format, { sign: "clear" })],
      [`mov.${suffix}`, inFormat(format, 0x06), "fd,fs", move(format, {})],
      [`neg.${suffix}`, inFormat(format, 0x07), "fd,fs", move(format, { sign: "flip" })],
      [`movf.${suffix}`, onCondition.with(16, 1, 0), "fd,fs,condition", move(format, { when: xor(condition, 1) })],
      [`movt.${suffix}`, onCondition.with(16, 1, 1), "fd,fs,condition", move(format, { when: condition })],
      [`movz.${suffix}`, inFormat(format, 0x12), "fd,fs,rt", move(format, { when: equal(rt, 0) })],
      [`movn.${suffix}`, inFormat(format, 0x13), "fd,fs,rt", move(format, { when: rt })],
    ];
  };

  // prettier-ignore
  return [
    ["mfc1", coprocessor1(0), "rt,fs", set(rt, single(Field.Fs))],
    ["mfhc1", coprocessor1(3), "rt,fs", set(rt, highWord)],
    ["mtc1", coprocessor1(4), "rt,fs", set(single(Field.Fs), rt)],
    ["mthc1", coprocessor1(7), "rt,fs", set(highWord, rt)],
    ["movf", special(0x01).with(16, 1, 0), "rd,rs,condition", set(rd, select(condition, rd, rs))],
    ["movt", special(0x01).with(16, 1, 1), "rd,rs,condition", set(rd, select(condition, rs, rd))],
    ["lwc1", primary(0x31), "ft,address", loadSingle(Field.Ft, address)],
    ["ldc1", primary(0x35), "ft,address", loadDouble(Field.Ft, address)],
    ["swc1", primary(0x39), "ft,address", storeSingle(Field.Ft, address)],
    ["sdc1", primary(0x3d), "ft,address", storeDouble(Field.Ft, address)],
    ["lwxc1", coprocessor1x(0x00), "fd,indexed", loadSingle(Field.Fd, indexed)],
    ["ldxc1", coprocessor1x(0x01), "fd,indexed", guarded(file.check([Field.Fd, DOUBLE]), loadDouble(Field.Fd, indexed))],
    ["luxc1", coprocessor1x(0x05), "fd,indexed", guarded(file.check([Field.Fd, LONG]), loadDouble(Field.Fd, roundedDown))],
    ["swxc1", coprocessor1x(0x08), "fs,indexed", storeSingle(Field.Fs, indexed)],
    ["sdxc1", coprocessor1x(0x09), "fs,indexed", guarded(file.check([Field.Fs, DOUBLE]), storeDouble(Field.Fs, indexed))],
    ["suxc1", coprocessor1x(0x0d), "fs,indexed", guarded(file.check([Field.Fs, LONG]), storeDouble(Field.Fs, roundedDown))],
    ["prefx", coprocessor1x(0x0f), "indexedHint,indexed", {}],
    ...[SINGLE, DOUBLE].flatMap(movesIn),
  ];
}
