import { MAX_WASM_PAGES } from "../../kernel/state/arena.js";

/** WebAssembly in its binary format: bytes, nested in any way. */
export type Code = number | readonly Code[];

export const I32 = 0x7f;
export const I64 = 0x7e;
export const F64 = 0x7c;
export const NO_RESULT = 0x40;

/** Control, locals, and 32-bit integers. */
// prettier-ignore
export const Op = {
  unreachable: 0x00, block: 0x02, loop: 0x03, if: 0x04, else: 0x05, end: 0x0b, br: 0x0c, brIf: 0x0d, return: 0x0f,
  callIndirect: 0x11, tailCallIndirect: 0x13, drop: 0x1a, select: 0x1b, localGet: 0x20, localSet: 0x21, localTee: 0x22,
  load: 0x28, load8U: 0x2d, load16U: 0x2f, store: 0x36, store8: 0x3a, store16: 0x3b, const: 0x41,
  eqz: 0x45, eq: 0x46, ne: 0x47, ltS: 0x48, ltU: 0x49, geS: 0x4e, geU: 0x4f,
  clz: 0x67, add: 0x6a, sub: 0x6b, mul: 0x6c, divS: 0x6d, divU: 0x6e, remS: 0x6f, remU: 0x70,
  and: 0x71, or: 0x72, xor: 0x73, shl: 0x74, shrS: 0x75, shrU: 0x76, rotr: 0x78, extend8S: 0xc0, extend16S: 0xc1,
} as const;

// prettier-ignore
export const LongOp = {
  const: 0x42, gtU: 0x56, ctz: 0x7a, add: 0x7c, sub: 0x7d, mul: 0x7e, or: 0x84, shl: 0x86, shrU: 0x88,
  wrap: 0xa7, fromSigned: 0xac, fromUnsigned: 0xad,
} as const;

/** Of doubles. */
// prettier-ignore
export const FloatOp = {
  loadSingle: 0x2a, load: 0x2b, storeSingle: 0x38, store: 0x39, const: 0x44,
  eq: 0x61, ne: 0x62, lt: 0x63, le: 0x65, ge: 0x66,
  abs: 0x99, neg: 0x9a, ceil: 0x9b, floor: 0x9c, trunc: 0x9d, nearest: 0x9e, sqrt: 0x9f,
  add: 0xa0, sub: 0xa1, mul: 0xa2, div: 0xa3,
  toWord: 0xaa, toSingle: 0xb6, fromWord: 0xb7, fromSingle: 0xbb, toBits: 0xbd, fromBits: 0xbf,
} as const;

export function unsigned(value: number): Code {
  return value < 0x80 ? value : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

/** Signed LEB128 of any integer that a double holds. */
function signed(value: number): Code {
  const low = value & 0x7f;
  return value >= -0x40 && value < 0x40 ? low : [low | 0x80, signed(Math.floor(value / 0x80))];
}

export const i32 = (value: number): Code => [Op.const, signed(value | 0)];
export const i64 = (value: number): Code => [LongOp.const, signed(value)];
export const f64 = (value: number): Code => [FloatOp.const, ...new Uint8Array(Float64Array.of(value).buffer)];
export const get = (local: number): Code => [Op.localGet, unsigned(local)];
export const set = (local: number): Code => [Op.localSet, unsigned(local)];
export const tee = (local: number): Code => [Op.localTee, unsigned(local)];

/** The upper word of an i64, and an i64 from its two words. */
export const highWord = (value: Code): Code => [value, i64(32), LongOp.shrU, LongOp.wrap];
export const joinWords = (high: Code, low: Code): Code => [
  [high, LongOp.fromUnsigned, i64(32), LongOp.shl],
  [low, LongOp.fromUnsigned, LongOp.or],
];

/** A load or store at a constant offset from the address on the stack. */
export const memoryOp = (opcode: number, offset = 0): Code => [opcode, 0, unsigned(offset)];
export const loadAt = (offset: number, opcode: number = Op.load): Code => [i32(0), memoryOp(opcode, offset)];
export const storeAt = (offset: number, value: Code, opcode: number = Op.store): Code => [
  i32(0),
  value,
  memoryOp(opcode, offset),
];

export interface Signature {
  readonly parameters: readonly number[];
  readonly results: readonly number[];
}

export interface FunctionDefinition {
  readonly signature: Signature;
  /** The type of each local after the parameters. */
  readonly locals: readonly number[];
  readonly body: Code;
}

function flatten(code: Code, bytes: number[] = []): number[] {
  if (typeof code === "number") bytes.push(code);
  else for (let i = 0; i < code.length; i++) flatten(code[i], bytes);
  return bytes;
}

const vector = (items: readonly Code[]): Code => [unsigned(items.length), items];
const sized = (code: Code): Code => vector(flatten(code));
const text = (name: string): Code => vector([...Buffer.from(name)]);
const section = (id: number, items: readonly Code[]): Code => [id, sized(vector(items))];

export type WasmFunction = (...parameters: number[]) => number;

/** Functions that another can call as type 1. Told that the size is fixed, V8 checks a constant index only once. */
export interface FunctionTable {
  readonly table: WebAssembly.Table;
  readonly fixedSize: number | undefined;
  readonly signature: Signature;
}

const FUNCTION_TYPE = 0x60;
const FUNCTION_REFERENCE = 0x70;
const SHARED_WITH_MAXIMUM = 3;

/** Compiles one function that works on `memory`. */
export function instantiate(
  { signature, locals, body }: FunctionDefinition,
  memory: WebAssembly.Memory,
  callees: FunctionTable,
): WasmFunction {
  const { table, fixedSize } = callees;
  const limits = fixedSize === undefined ? [0, 0] : [1, unsigned(fixedSize), unsigned(fixedSize)];
  const code = flatten([vector(locals.map((type) => [1, type])), body, Op.end]);
  const codeStart = flatten([1, unsigned(code.length)]);
  const head = flatten([
    [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    section(
      1,
      [signature, callees.signature].map(({ parameters, results }) => [
        FUNCTION_TYPE,
        vector(parameters),
        vector(results),
      ]),
    ),
    section(2, [
      [text("host"), text("memory"), 2, SHARED_WITH_MAXIMUM, 1, unsigned(MAX_WASM_PAGES)],
      [text("host"), text("table"), 1, FUNCTION_REFERENCE, limits],
    ]),
    section(3, [0]),
    section(7, [[text("run"), 0, 0]]),
    [10, unsigned(codeStart.length + code.length), codeStart],
  ]);
  const module = new WebAssembly.Module(new Uint8Array(head.concat(code)));
  return new WebAssembly.Instance(module, { host: { memory, table } }).exports.run as WasmFunction;
}
