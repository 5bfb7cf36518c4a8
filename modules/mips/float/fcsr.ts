/** The IEEE 754 exceptions, in the order that the FCSR's flags, enables and cause fields all have. */
export const enum Raised {
  Inexact = 1,
  Underflow = 2,
  Overflow = 4,
  DivisionByZero = 8,
  Invalid = 16,
}

export const enum Rounding {
  Nearest,
  TowardZero,
  Up,
  Down,
}

/** The fields of the floating-point control and status register. */
export const enum Fcsr {
  RoundingMode = 3,
  FlagsShift = 2,
  EnablesShift = 7,
  CauseShift = 12,
  Cause = 0x3f << CauseShift,
  FlushToZero = 1 << 24,
  Writable = 0xff83ffff | 0,
}

/** Which bit holds one of the eight condition codes. */
export const conditionBit = (code: number): number => (code === 0 ? 23 : 24 + code);

/** Whether its cause field holds an exception that is enabled. The sixth, "unimplemented", always is. */
export function mustTrap(fcsr: number): boolean {
  return ((fcsr >> Fcsr.CauseShift) & (((fcsr >> Fcsr.EnablesShift) & 0x1f) | 0x20)) !== 0;
}
