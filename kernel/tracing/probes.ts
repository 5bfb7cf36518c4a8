import { inspect } from "node:util";
import { UsageError } from "../errors.js";
import { patternMatcher } from "../pattern.js";
import type { StateVariable } from "../state/variable.js";

/** One element of a variable, as a waveform shows it. */
export interface Probe {
  readonly variable: StateVariable;
  readonly element: number;
  readonly path: string;
}

/** A pattern takes in a row only up to this length. Elements of a longer one must be named. */
const LONGEST_ROW = 1024;

const WHOLE_ON_ONE_LINE = {
  depth: null,
  maxArrayLength: null,
  maxStringLength: null,
  breakLength: Infinity,
  compact: true,
};

/** The signals and state that some patterns select, in order of declaration. */
export function selectProbes(variables: readonly StateVariable[], patterns: readonly string[]): Probe[] {
  const probes = new Map<string, Probe>();
  for (const pattern of patterns) {
    const [, stem = pattern, first, last = first] =
      /^(.*)\[(\d+)(?::(\d+))?\]$/.exec(pattern) ?? ([] as (string | undefined)[]);
    const matches = patternMatcher(stem);
    const matching = variables.filter(({ path }) => matches(path));
    let selected = 0;
    for (const variable of matching) {
      const { path, length } = variable;
      const end = last === undefined ? (length > LONGEST_ROW ? 0 : length) : Math.min(Number(last) + 1, length);
      for (let element = Number(first ?? 0); element < end; element++, selected++) {
        const name = length === 1 ? path : `${path}[${element}]`;
        probes.set(name, { variable, element, path: name });
      }
    }
    if (matching.length === 0) throw new UsageError(`The pattern "${pattern}" matches no signal or declared state.`);
    if (selected === 0) {
      const [{ path, length }] = matching;
      throw new UsageError(
        `${path} has ${length} elements. Name those to trace, as in ${path}[0:${Math.min(15, length - 1)}].`,
      );
    }
  }
  return [...probes.values()];
}

/** The VCD type and size of a probe. */
export function declarationOf({ variable, element }: Probe): string {
  if (variable.width > 0) return `wire ${variable.width}`;
  const kind = typeof variable.peek(element);
  return kind === "number" ? "real 64" : kind === "boolean" ? "wire 1" : "string 1";
}

/** A value in VCD's notation for a declaration, up to where the identifier follows. */
export function formatValue(value: unknown, declaration: string, width: number): string {
  if (declaration === "real 64") return `r${String(Number(value))} `;
  if (declaration === "string 1") {
    const text = typeof value === "string" ? value : inspect(value, WHOLE_ON_ONE_LINE);
    return `s${[...Buffer.from(text)].map(escaped).join("")} `;
  }
  let bits;
  if (typeof value === "string") bits = value.toLowerCase();
  else if (typeof value === "number" && value >= 0) bits = value.toString(2);
  else bits = BigInt.asUintN(Math.max(width, 1), BigInt(value as number | bigint | boolean)).toString(2);
  return width <= 1 ? bits : `b${bits} `;
}

/** A value ends at a space, so all but plain characters are written in octal. */
function escaped(byte: number): string {
  return byte > 32 && byte < 127 && byte !== 92 ? String.fromCharCode(byte) : `\\${byte.toString(8).padStart(3, "0")}`;
}
