export interface FloatFormat {
  readonly kind: "float";
  readonly suffix: string;
  readonly words: 1 | 2;
  /** The bits of the significand, the hidden one included. */
  readonly precision: number;
  readonly leastExponent: number;
  readonly largest: number;
  /** In the high word. Before release 6, MIPS sets this bit in signalling NaNs, where other machines set it in quiet ones. */
  readonly signallingBit: number;
}

export interface IntegerFormat {
  readonly kind: "integer";
  readonly suffix: string;
  readonly words: 1 | 2;
}

export type Format = FloatFormat | IntegerFormat;

export const SINGLE: FloatFormat = {
  kind: "float",
  suffix: "s",
  words: 1,
  precision: 24,
  leastExponent: -126,
  largest: 0xffffff * 2 ** 104,
  signallingBit: 1 << 22,
};
export const DOUBLE: FloatFormat = {
  kind: "float",
  suffix: "d",
  words: 2,
  precision: 53,
  leastExponent: -1022,
  largest: Number.MAX_VALUE,
  signallingBit: 1 << 19,
};
export const WORD: IntegerFormat = { kind: "integer", suffix: "w", words: 1 };
export const LONG: IntegerFormat = { kind: "integer", suffix: "l", words: 2 };
