import { conditionBit, Fcsr, Raised, Rounding } from "../float/fcsr.js";
import { DOUBLE, type FloatFormat, type Format, SINGLE } from "../float/formats.js";
import { type Arithmetic, Predicate } from "../float/operation.js";
import type { Calculation } from "../isa/meaning.js";
import { Reg } from "../registers.js";
import { type Code, F64, f64, FloatOp, get, i32, I32, i64, LongOp, NO_RESULT, Op, set } from "../wasm.js";
import type { BailOut, FunctionWriter } from "./function-writer.js";
import type { RegisterCache } from "./register-cache.js";

const INEXACT_ENABLED = Raised.Inexact << Fcsr.EnablesShift;
const INEXACT_RAISED = (Raised.Inexact << Fcsr.CauseShift) | (Raised.Inexact << Fcsr.FlagsShift);
const TO_INTEGER = [FloatOp.nearest, FloatOp.trunc, FloatOp.ceil, FloatOp.floor];
const FRACTION_BITS = 52;
const EXPONENT_BIAS = 1023;
const INFINITE_EXPONENT = 0x7ff;
/** The rank of 1. */
const RANK_BIAS = EXPONENT_BIAS + FRACTION_BITS;

const isZero = (value: Code): Code => [value, f64(0), FloatOp.eq];
const differ = (a: Code, b: Code): Code => [a, b, FloatOp.ne];
const exponentOf = (value: Code): Code => [
  value,
  FloatOp.toBits,
  i64(FRACTION_BITS),
  LongOp.shrU,
  LongOp.wrap,
  i32(INFINITE_EXPONENT),
  Op.and,
];

/** The exponent of a double's lowest set bit, plus a bias. */
const rankOf = (value: Code): Code => [
  [value, FloatOp.toBits, i64(2 ** FRACTION_BITS), LongOp.or, LongOp.ctz, LongOp.wrap, exponentOf(value), Op.add],
  // Subnormal numbers have the scale of the least normal ones.
  [exponentOf(value), Op.eqz, Op.add],
];

/**
 * Emits the everyday cases of one floating-point instruction: rounding to nearest, and no exception but inexact. All
 * others are left to the interpreter. Singles are worked out as doubles, which are wide enough to round twice.
 */
export class FloatEmitter implements Arithmetic<Code> {
  private readonly code: Code[] = [];
  private readonly inexact: number;
  private format: FloatFormat = DOUBLE;
  private temporaries = 0;
  /** The bits of the FCSR that must be clear. */
  private unusualModes = 0;

  constructor(
    private readonly writer: FunctionWriter,
    private readonly registers: RegisterCache,
    private readonly bailOut: BailOut,
  ) {
    this.inexact = writer.local("inexact");
  }

  /** The FCSR must be in its local, and is left there. */
  emit({ operation: { from, to, formula, negated }, operands, result }: Calculation): Code {
    const fcsr = this.writer.local(Reg.Fcsr);
    if (to?.kind === "float") this.format = to;
    const [a, b, c] = operands.map((index) => this.keep(this.read(from, index as number)));
    const value = formula(this, a, b, c);
    const modeCheck = this.unusualModes === 0 ? [] : [get(fcsr), i32(this.unusualModes), Op.and, this.bailOut()];
    const work = [modeCheck, i32(0), set(this.inexact), this.code];
    const update = (cleared: number, raised: Code): Code => [
      get(fcsr),
      i32(~cleared),
      Op.and,
      raised,
      Op.or,
      set(fcsr),
    ];
    if (to === undefined) {
      const bit = conditionBit(result as number);
      return [work, update(Fcsr.Cause | (1 << bit), [value, i32(bit), Op.shl])];
    }
    const written = this.write(to, result as number, negated ? [value, FloatOp.neg] : value);
    return [work, written, update(Fcsr.Cause, [get(this.inexact), i32(INEXACT_RAISED), Op.mul])];
  }

  one(): Code {
    return f64(1);
  }

  add(a: Code, b: Code): Code {
    const sum = this.rounded([a, b, FloatOp.add]);
    // Taking the larger term away again is always exact.
    const inexact = [differ([sum, a, FloatOp.sub], b), differ([sum, b, FloatOp.sub], a), Op.or];
    const isInfiniteTerm = (term: Code): Code => [sum, term, FloatOp.eq, this.isInfinite(term), Op.and];
    return this.checked(sum, inexact, [isZero(sum), isInfiniteTerm(a), Op.or, isInfiniteTerm(b), Op.or]);
  }

  subtract(a: Code, b: Code): Code {
    return this.add(a, [b, FloatOp.neg]);
  }

  multiply(a: Code, b: Code): Code {
    const product = this.rounded([a, b, FloatOp.mul]);
    return this.checked(product, this.isNotProduct(product, a, b), [
      isZero(a),
      isZero(b),
      Op.or,
      isZero(product),
      Op.and,
    ]);
  }

  divide(a: Code, b: Code): Code {
    const quotient = this.rounded([a, b, FloatOp.div]);
    return this.checked(quotient, this.isNotProduct(a, quotient, b), [isZero(a), isZero(quotient), Op.and]);
  }

  squareRoot(a: Code): Code {
    const root = this.rounded([a, FloatOp.sqrt]);
    return this.checked(root, this.isNotProduct(a, root, root), isZero(a));
  }

  convert(a: Code): Code {
    const converted = this.rounded(a);
    return this.checked(converted, differ(converted, a), [isZero(a), this.isInfinite(a), Op.or]);
  }

  toInteger(a: Code, rounding?: Rounding): Code {
    this.unusualModes |= INEXACT_ENABLED | (rounding === undefined ? Fcsr.RoundingMode : 0);
    const whole = this.keep([a, TO_INTEGER[rounding ?? Rounding.Nearest]]);
    const fits = [whole, f64(-(2 ** 31)), FloatOp.ge, whole, f64(2 ** 31), FloatOp.lt, Op.and];
    this.code.push(fits, Op.eqz, this.bailOut(), differ(whole, a), set(this.inexact));
    return [whole, FloatOp.toWord];
  }

  compare(a: Code, b: Code, predicate: number): Code {
    this.code.push(differ(a, a), differ(b, b), Op.or, this.bailOut());
    const [less, equal] = [(predicate & Predicate.Less) !== 0, (predicate & Predicate.Equal) !== 0];
    return less ? [a, b, equal ? FloatOp.le : FloatOp.lt] : equal ? [a, b, FloatOp.eq] : i32(0);
  }

  /** `inexact` is for a result among the normal numbers. Any other must be `plain`: one that raises nothing. */
  private checked(result: Code, inexact: Code, plain: Code): Code {
    this.unusualModes |= INEXACT_ENABLED | Fcsr.RoundingMode;
    // The least binade is left out, since a result that rounded up to it may have underflowed.
    const least = this.format.leastExponent + EXPONENT_BIAS + 1;
    const normal = [exponentOf(result), i32(least), Op.sub, i32(INFINITE_EXPONENT - least), Op.ltU];
    const note = [inexact, get(this.inexact), Op.or, set(this.inexact)];
    this.code.push(
      normal,
      this.writer.ifElse(
        () => note,
        () => [plain, Op.eqz, this.bailOut()],
      ),
    );
    return result;
  }

  /** For a `product` that is within rounding of `a` × `b`: then they are equal if their lowest set bits have one rank. */
  private isNotProduct(product: Code, a: Code, b: Code): Code {
    if (this.format === SINGLE) return differ([a, b, FloatOp.mul], product);
    const byRank = [rankOf(a), rankOf(b), Op.add, rankOf(product), Op.sub, i32(RANK_BIAS), Op.ne];
    // Most factors are normal and have 28 significant bits or more, and then no double holds their product.
    const unlessLong = (factor: Code): Code => [
      [factor, FloatOp.toBits, LongOp.wrap, i32(2 ** 26 - 1), Op.and, Op.eqz, Op.brIf, 0],
      [exponentOf(factor), Op.eqz, Op.brIf, 0],
    ];
    const quickly = [Op.block, NO_RESULT, unlessLong(a), unlessLong(b), i32(1), Op.br, 1, Op.end];
    return [Op.block, I32, quickly, byRank, Op.end];
  }

  private isInfinite(value: Code): Code {
    return [value, FloatOp.abs, f64(Infinity), FloatOp.eq];
  }

  private rounded(value: Code): Code {
    return this.keep(this.format === SINGLE ? [value, FloatOp.toSingle, FloatOp.fromSingle] : value);
  }

  private keep(value: Code): Code {
    const local = this.writer.local(`float${this.temporaries++}`, F64);
    this.code.push(value, set(local));
    return get(local);
  }

  private read(format: Format, index: number): Code {
    const { registers } = this;
    if (format.kind === "integer") return [registers.readWord(index), FloatOp.fromWord];
    return format === SINGLE
      ? [registers.readWord(index, FloatOp.loadSingle), FloatOp.fromSingle]
      : registers.readDouble(index);
  }

  private write(format: Format, index: number, value: Code): Code {
    const { registers } = this;
    if (format.kind === "integer") return registers.writeWord(index, value);
    return format === SINGLE
      ? registers.writeWord(index, [value, FloatOp.toSingle], FloatOp.storeSingle)
      : registers.writeDouble(index, value);
  }
}
