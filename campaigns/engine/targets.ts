import { UsageError } from "../../kernel/errors.js";
import { patternMatcher } from "../../kernel/pattern.js";
import type { StateVariable } from "../../kernel/state/variable.js";
import { type AddressRange, contains, hex } from "../../modules/guest/program.js";
import { SymbolTable } from "../../modules/guest/symbols.js";
import { suggestion } from "../input/suggest.js";
import type { Site } from "./faults.js";
import type { Machine } from "./machine.js";

/** Stands for the guest's memory where a variable's number would. */
export const GUEST_MEMORY = -1;

/** Adjacent elements of one variable, or adjacent bytes of the guest's memory. */
export interface Extent {
  readonly space: number;
  readonly start: number;
  readonly count: number;
}

/** Something that has a name and can be injected. */
export interface Target extends Extent {
  readonly name: string;
  readonly kind: "register" | "state" | "symbol" | "region";
  readonly width: number;
}

const NUMBER = String.raw`(0[xX][\da-fA-F]+|\d+)`;
const ADDRESS = new RegExp(`^${NUMBER}$`);
const ELEMENT = new RegExp(String.raw`^(.+)\[${NUMBER}\]$`);
const SYMBOL_AND_OFFSET = new RegExp(String.raw`^(.+?)\s*\+\s*${NUMBER}$`);
const HINT = "`deltasim targets` lists what can be injected.";

/** Knows the names of everything in a machine that can be injected. The machine has finished its fault-free run. */
export class TargetCatalog {
  readonly targets: readonly Target[];
  private readonly variables: readonly StateVariable[];
  private readonly symbols: SymbolTable;
  /** Beside the program's own sections. Some of it may be mapped for only a part of the run. */
  private readonly used: readonly AddressRange[];
  private readonly groups = new Map<number, string>();
  /** Variables' numbers, by path and by any spelling of a register. */
  private readonly byPath = new Map<string, number>();
  private readonly byRegisterName = new Map<string, number>();
  private readonly registerNames = new Map<number, string>();

  constructor(private readonly machine: Machine) {
    const { program } = machine.guest;
    this.variables = machine.simulation.state.variables;
    this.symbols = new SymbolTable(program);
    this.variables.forEach(({ path }, space) => this.byPath.set(path, space));
    for (const { name, aliases, group, variable } of machine.processor.registers) {
      const space = this.variables.indexOf(variable);
      this.registerNames.set(space, name);
      this.groups.set(space, `${group}-registers`);
      for (const spelling of [name, ...aliases]) this.byRegisterName.set(spelling, space);
    }
    const inMemory = (name: string, kind: Target["kind"], { address, size }: AddressRange): Target[] =>
      this.isMapped(address) && this.isMapped(address + size - 1)
        ? [{ name, kind, space: GUEST_MEMORY, start: address, count: size, width: 8 }]
        : [];
    this.used = machine.platform.usedMemory?.() ?? [];
    const data = [...program.data, ...this.used];
    this.targets = [
      ...this.variables.flatMap(({ path, injectable, length, width }, space): Target[] => {
        const register = this.registerNames.get(space);
        const kind = register === undefined ? "state" : "register";
        return injectable ? [{ name: register ?? path, kind, space, start: 0, count: length, width }] : [];
      }),
      ...data.flatMap((range) => inMemory("memory", "region", range)),
      ...program.code.flatMap((range) => inMemory("code", "region", range)),
      ...this.symbols.sized.flatMap((symbol) => inMemory(symbol.name, "symbol", symbol)),
    ];
  }

  /** What a pattern of `--targets` selects. */
  select(pattern: string): Target[] {
    const selected = this.matching(pattern);
    if (selected.length > 0) return selected;
    if (/[*?]/.test(pattern) || pattern === "memory" || pattern === "code") {
      throw new UsageError(`The pattern "${pattern}" matches nothing. ${HINT}`);
    }
    const site = this.locate(pattern);
    const [space, start] = "address" in site ? [GUEST_MEMORY, site.address] : [site.variable, site.element];
    const kind = space === GUEST_MEMORY ? "symbol" : this.registerNames.has(space) ? "register" : "state";
    return [{ name: pattern, kind, space, start, count: 1, width: this.widthOf(space) }];
  }

  /** The one register, byte or element that a fault list names. */
  locate(target: string): Site {
    const variable = this.byRegisterName.get(target.toLowerCase()) ?? this.byPath.get(target);
    if (variable !== undefined) return this.inVariable(target, variable, undefined);
    if (ADDRESS.test(target)) return this.inMemory(target, Number(target));
    const [, path = "", element] = ELEMENT.exec(target) ?? [];
    const array = this.byPath.get(path);
    if (array !== undefined) return this.inVariable(path, array, Number(element));

    const [, name = target, offset = "0"] = SYMBOL_AND_OFFSET.exec(target) ?? [];
    const symbol = this.symbols.find(name);
    if (symbol === undefined) {
      const known = ["registers", ...this.targets.map((known) => known.name)];
      throw new UsageError(
        `The target "${target}" is no register, address, symbol or state path.${suggestion(name, known)} ${HINT}`,
      );
    }
    if (symbol.size > 0 && Number(offset) >= symbol.size) {
      throw new UsageError(`The target "${target}" is outside ${name}, which has ${symbol.size} bytes.`);
    }
    return this.inMemory(target, symbol.address + Number(offset));
  }

  widthOf(space: number): number {
    return space === GUEST_MEMORY ? 8 : this.variables[space].width;
  }

  /** A site's name as a fault list would give it, and as a person would. */
  describe(site: Site): { target: string; location: string } {
    if ("address" in site)
      return { target: hex(site.address), location: this.symbols.describe(site.address) ?? hex(site.address) };
    const { path, length } = this.variables[site.variable];
    const target = this.registerNames.get(site.variable) ?? (length === 1 ? path : `${path}[${site.element}]`);
    return { target, location: target };
  }

  private matching(pattern: string): Target[] {
    const ofKind = (kind: Target["kind"]): Target[] => this.targets.filter((target) => target.kind === kind);
    if (pattern === "registers") return ofKind("register");
    if (/^(integer|float|system)-registers$/.test(pattern))
      return ofKind("register").filter(({ space }) => this.groups.get(space) === pattern);
    if (pattern === "memory" || pattern === "code") return ofKind("region").filter(({ name }) => name === pattern);
    // A register's name wins over a symbol's, as it does in a fault list.
    const register = this.byRegisterName.get(pattern.toLowerCase());
    if (register !== undefined) return ofKind("register").filter(({ space }) => space === register);
    const matches = patternMatcher(pattern);
    return this.targets.filter(
      ({ name, kind, space }) =>
        kind !== "region" && (matches(name) || (kind === "register" && matches(this.variables[space].path))),
    );
  }

  private inVariable(name: string, variable: number, element: number | undefined): Site {
    const { injectable, length } = this.variables[variable];
    if (!injectable)
      throw new UsageError(`The target "${name}" cannot be injected: it is hard-wired, or stands for no hardware.`);
    if (element === undefined ? length > 1 : element >= length) {
      throw new UsageError(`The target "${name}" needs an element, from ${name}[0] to ${name}[${length - 1}].`);
    }
    return { variable, element: element ?? 0 };
  }

  private inMemory(target: string, address: number): Site {
    if (this.isMapped(address)) return { address };
    const hint = address < 32 ? ` For a register, write $${address}.` : "";
    throw new UsageError(`The target "${target}" is an address where the program has no memory.${hint}`);
  }

  private isMapped(address: number): boolean {
    return (
      this.machine.processor.debugMemory("read", address, new Uint8Array(1)) ||
      this.used.some((range) => contains(range, address))
    );
  }
}
