import { MAX_WASM_PAGES } from "../../kernel/state/arena.js";

/** WebAssembly in its binary format: bytes, nested in any way. */
export type Code = number | readonly Code[];

export const I32 = 0x7f;
export const I64 = 0x7e;
export const NO_RESULT = 0x40;

// prettier-ignore
export const Op = {
  unreachable: 0x00, block: 0x02, loop: 0x03, if: 0x04, end: 0x0b, br: 0x0c, brIf: 0x0d, return: 0x0f,
  callIndirect: 0x11, drop: 0x1a, select: 0x1b, localGet: 0x20, localSet: 0x21, localTee: 0x22,
  load: 0x28, load8U: 0x2d, load16U: 0x2f, store: 0x36, store8: 0x3a, store16: 0x3b,
  i32Const: 0x41, i64Const: 0x42,
  eqz: 0x45, eq: 0x46, ne: 0x47, ltS: 0x48, ltU: 0x49, geS: 0x4e, geU: 0x4f,
  clz: 0x67, add: 0x6a, sub: 0x6b, mul: 0x6c, divS: 0x6d, divU: 0x6e, remS: 0x6f, remU: 0x70,
  and: 0x71, or: 0x72, xor: 0x73, shl: 0x74, shrS: 0x75, shrU: 0x76, rotr: 0x78,
  i64Mul: 0x7e, i64ShrU: 0x88, wrap: 0xa7, extendS: 0xac, extendU: 0xad, extend8S: 0xc0, extend16S: 0xc1,
} as const;

export function unsigned(value: number): Code {
  return value < 0x80 ? value : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

/** Signed LEB128 of any safe integer. */
function signed(value: number): Code {
  const low = value & 0x7f;
  return value >= -0x40 && value < 0x40 ? low : [low | 0x80, signed(Math.floor(value / 0x80))];
}

export const i32 = (value: number): Code => [Op.i32Const, signed(value | 0)];
export const i64 = (value: number): Code => [Op.i64Const, signed(value)];
export const get = (local: number): Code => [Op.localGet, unsigned(local)];
export const set = (local: number): Code => [Op.localSet, unsigned(local)];
export const tee = (local: number): Code => [Op.localTee, unsigned(local)];

/** A load or store at a constant offset from the address on the stack. */
export const memoryOp = (opcode: number, offset = 0): Code => [opcode, 0, unsigned(offset)];
export const loadAt = (offset: number): Code => [i32(0), memoryOp(Op.load, offset)];
export const storeAt = (offset: number, value: Code): Code => [i32(0), value, memoryOp(Op.store, offset)];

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
  else for (const part of code) flatten(part, bytes);
  return bytes;
}

const vector = (items: readonly Code[]): Code => [unsigned(items.length), items];
const sized = (code: Code): Code => vector(flatten(code));
const text = (name: string): Code => vector([...Buffer.from(name)]);
const section = (id: number, items: readonly Code[]): Code => [id, sized(vector(items))];

/**
 * Compiles one function that works on `memory`. Given a table, it may call its entries as type 1, whose signature is
 * `tableSignature`.
 */
export function instantiate(
  { signature, locals, body }: FunctionDefinition,
  memory: WebAssembly.Memory,
  indirect?: { table: WebAssembly.Table; tableSignature: Signature },
): (...parameters: number[]) => number {
  const FUNCTION_TYPE = 0x60;
  const FUNCTION_REFERENCE = 0x70;
  const SHARED_WITH_MAXIMUM = 3;
  const signatures = indirect === undefined ? [signature] : [signature, indirect.tableSignature];
  const imports: Code[] = [[text("host"), text("memory"), 2, SHARED_WITH_MAXIMUM, 1, unsigned(MAX_WASM_PAGES)]];
  if (indirect !== undefined) imports.push([text("host"), text("table"), 1, FUNCTION_REFERENCE, 0, 0]);
  const bytes = flatten([
    [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    section(
      1,
      signatures.map(({ parameters, results }) => [FUNCTION_TYPE, vector(parameters), vector(results)]),
    ),
    section(2, imports),
    section(3, [0]),
    section(7, [[text("run"), 0, 0]]),
    section(10, [sized([vector(locals.map((type) => [1, type])), body, Op.end])]),
  ]);
  const host: WebAssembly.ModuleImports = indirect === undefined ? { memory } : { memory, table: indirect.table };
  const instance = new WebAssembly.Instance(new WebAssembly.Module(new Uint8Array(bytes)), { host });
  return instance.exports.run as (...parameters: number[]) => number;
}
