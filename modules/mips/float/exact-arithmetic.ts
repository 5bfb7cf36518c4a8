import { exponentOf, powerOfTwo, productError, scaled, sumError } from "./binary.js";
import { Raised, Rounding } from "./fcsr.js";
import { DOUBLE, type FloatFormat } from "./formats.js";
import { type Arithmetic, Predicate } from "./operation.js";

/** Far enough below a unit that nothing but its being there counts. */
const NEGLIGIBLE_EXPONENT = -64;

const isOrdinary = (value: number): boolean => value !== 0 && Number.isFinite(value);

/**
 * IEEE 754 arithmetic in any rounding mode, with its exceptions. The host gives the nearest double to each result, at
 * a scale where nothing overflows; that and the sign of its error decide the rest.
 */
export class ExactArithmetic implements Arithmetic<number> {
  format: FloatFormat = DOUBLE;
  rounding = Rounding.Nearest;
  flushToZero = false;
  /** The exceptions so far. */
  raised = 0;

  one(): number {
    return 1;
  }

  add(a: number, b: number): number {
    const sum = a + b;
    if (!Number.isFinite(a) || !Number.isFinite(b)) return this.special(sum, a, b);
    if (sum === 0) return this.rounding === Rounding.Down ? -(-a - b) : sum;
    if (Number.isFinite(sum)) return this.round(sum, sumError(a, b), 0);
    return this.round(a / 2 + b / 2, sumError(a / 2, b / 2), 1);
  }

  subtract(a: number, b: number): number {
    return this.add(a, -b);
  }

  multiply(a: number, b: number): number {
    if (!isOrdinary(a) || !isOrdinary(b)) return this.special(a * b, a, b);
    const [aScale, bScale] = [exponentOf(a), exponentOf(b)];
    const [x, y] = [scaled(a, -aScale), scaled(b, -bScale)];
    return this.round(x * y, productError(x, y), aScale + bScale);
  }

  divide(a: number, b: number): number {
    if (b === 0 && isOrdinary(a)) this.raised |= Raised.DivisionByZero;
    if (!isOrdinary(a) || !isOrdinary(b)) return this.special(a / b, a, b);
    const [aScale, bScale] = [exponentOf(a), exponentOf(b)];
    const [x, y] = [scaled(a, -aScale), scaled(b, -bScale)];
    const quotient = x / y;
    return this.round(quotient, (x - quotient * y - productError(quotient, y)) * y, aScale - bScale);
  }

  squareRoot(a: number): number {
    if (a < 0 || !isOrdinary(a)) return this.special(Math.sqrt(a), a, a);
    const scale = exponentOf(a) >> 1;
    const x = scaled(a, -2 * scale);
    const root = Math.sqrt(x);
    return this.round(root, x - root * root - productError(root, root), scale);
  }

  convert(a: number): number {
    return isOrdinary(a) ? this.round(a, 0, 0) : a;
  }

  toInteger(a: number, rounding = this.rounding): number {
    if (!isOrdinary(a)) return a;
    if (!Number.isInteger(a)) this.raised |= Raised.Inexact;
    return Math.sign(a) * roundUnits(Math.abs(a), 0, rounding, a < 0);
  }

  compare(a: number, b: number, predicate: number): number {
    const relation = a < b ? Predicate.Less : a === b ? Predicate.Equal : a > b ? 0 : Predicate.Unordered;
    if (relation === Predicate.Unordered && predicate & Predicate.Signalling) this.raised |= Raised.Invalid;
    return Number((predicate & relation) !== 0);
  }

  /** Rounds (`nearest` + `error`) × 2^`scale`. Only the error's sign counts. */
  round(nearest: number, error: number, scale: number): number {
    const { precision, leastExponent, largest } = this.format;
    const [sign, magnitude, negative] = [Math.sign(nearest), Math.abs(nearest), nearest < 0];
    const excess = sign * Math.sign(error);
    const leading = exponentOf(magnitude);
    const exponent = leading + scale - Number(excess < 0 && magnitude === powerOfTwo(leading));
    if (exponent < leastExponent && this.flushToZero) return sign * 0;

    const unit = Math.max(exponent, leastExponent) - precision + 1;
    const units = scaled(magnitude, Math.max(scale - unit, NEGLIGIBLE_EXPONENT - leading));
    const whole = roundUnits(units, excess, this.rounding, negative);
    if (whole !== units || excess !== 0) {
      // A result is tiny if it would still lie below the normal numbers when rounded to the full precision.
      const tiny =
        exponent < leastExponent && roundUnits(2 * units, excess, this.rounding, negative) < powerOfTwo(precision);
      this.raised |= tiny ? Raised.Inexact | Raised.Underflow : Raised.Inexact;
    }
    const result = scaled(whole, unit);
    if (result <= largest) return sign * result;
    this.raised |= Raised.Overflow | Raised.Inexact;
    return sign * (this.rounding === Rounding.Nearest || roundsAway(this.rounding, negative) ? Infinity : largest);
  }

  /** A result that needs no rounding, because an operand is zero, infinite or not a number. */
  private special(result: number, a: number, b: number): number {
    if (Number.isNaN(result) && !Number.isNaN(a) && !Number.isNaN(b)) this.raised |= Raised.Invalid;
    return result;
  }
}

function roundsAway(rounding: Rounding, negative: boolean): boolean {
  return rounding === (negative ? Rounding.Down : Rounding.Up);
}

/** Rounds a magnitude that is truly a hair more than `units` if `excess` is 1, and a hair less if it is -1. */
function roundUnits(units: number, excess: number, rounding: Rounding, negative: boolean): number {
  const floor = Math.floor(units);
  const fraction = units - floor;
  if (rounding === Rounding.Nearest) {
    const tieGoesUp = excess === 0 ? floor % 2 === 1 : excess > 0;
    return fraction > 0.5 || (fraction === 0.5 && tieGoesUp) ? floor + 1 : floor;
  }
  if (roundsAway(rounding, negative)) return fraction > 0 || excess > 0 ? floor + 1 : floor;
  return fraction === 0 && excess < 0 ? floor - 1 : floor;
}
