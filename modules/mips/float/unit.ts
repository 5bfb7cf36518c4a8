import { Reg } from "../registers.js";
import { sumError } from "./binary.js";
import { ExactArithmetic } from "./exact-arithmetic.js";
import { conditionBit, Fcsr, mustTrap, Raised } from "./fcsr.js";
import { type FloatFormat, type Format, type IntegerFormat, LONG } from "./formats.js";
import type { FloatOperation } from "./operation.js";

const SIGN = 1 << 31;
const HIGH_WORD = 2 ** 32;

/** Carries out floating-point instructions on a core's registers. */
export class FloatUnit {
  private readonly arithmetic = new ExactArithmetic();
  private readonly view: DataView;

  constructor(private readonly registers: Int32Array) {
    this.view = new DataView(registers.buffer, registers.byteOffset, registers.byteLength);
  }

  /**
   * `result` and the operands are places among the registers; a comparison's result is the number of a condition code.
   * If an enabled exception comes up, it changes nothing and returns the FCSR for the trap.
   */
  execute({ from, to, formula, negated }: FloatOperation, result: number, a: number, b = a, c = a): number | undefined {
    const { arithmetic, registers } = this;
    let fcsr = registers[Reg.Fcsr];
    arithmetic.raised = 0;
    arithmetic.rounding = fcsr & Fcsr.RoundingMode;
    arithmetic.flushToZero = (fcsr & Fcsr.FlushToZero) !== 0;
    if (to?.kind === "float") arithmetic.format = to;
    const value = formula(arithmetic, this.read(from, a), this.read(from, b), this.read(from, c));
    if (to?.kind === "integer" && !fits(to, value)) arithmetic.raised = Raised.Invalid;

    fcsr = (fcsr & ~Fcsr.Cause) | (arithmetic.raised << Fcsr.CauseShift);
    if (mustTrap(fcsr)) return fcsr;
    if (to === undefined) fcsr = (fcsr & ~(1 << conditionBit(result))) | (value << conditionBit(result));
    else if (to.kind === "integer") this.writeInteger(to, result, value);
    else this.writeFloat(to, result, value, negated === true);
    registers[Reg.Fcsr] = fcsr | (arithmetic.raised << Fcsr.FlagsShift);
    return undefined;
  }

  private read(format: Format, index: number): number {
    const { registers, view } = this;
    if (format.kind === "integer") return format === LONG ? this.readLong(index) : registers[index];
    const value = format.words === 2 ? view.getFloat64(4 * index, true) : view.getFloat32(4 * index, true);
    if (Number.isNaN(value) && registers[index + format.words - 1] & format.signallingBit)
      this.arithmetic.raised |= Raised.Invalid;
    return value;
  }

  /** It may not fit a double, so it is rounded to the result's format at once. */
  private readLong(index: number): number {
    const [high, low] = [this.registers[index + 1] * HIGH_WORD, this.registers[index] >>> 0];
    return high + low === 0 ? 0 : this.arithmetic.round(high + low, sumError(high, low), 0);
  }

  /** What does not fit becomes the largest integer, whatever its sign. */
  private writeInteger(format: IntegerFormat, index: number, value: number): void {
    const valid = fits(format, value);
    if (format === LONG) this.view.setBigInt64(4 * index, valid ? BigInt(value) : (1n << 63n) - 1n, true);
    else this.registers[index] = valid ? value : ~SIGN;
  }

  /** Every NaN that comes of arithmetic is the default one, as in QEMU. */
  private writeFloat({ words, signallingBit }: FloatFormat, index: number, value: number, negated: boolean): void {
    const { registers, view } = this;
    const high = index + words - 1;
    if (Number.isNaN(value)) {
      registers[index] = -1;
      registers[high] = ~(SIGN | signallingBit);
    } else if (words === 2) {
      view.setFloat64(4 * index, value, true);
    } else {
      view.setFloat32(4 * index, value, true);
    }
    if (negated) registers[high] ^= SIGN;
  }
}

function fits(format: IntegerFormat, value: number): boolean {
  const limit = format === LONG ? 2 ** 63 : 2 ** 31;
  return value >= -limit && value < limit;
}
