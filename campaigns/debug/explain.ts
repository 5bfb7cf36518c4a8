import type { Labeller } from "../../modules/guest/inspector.js";
import { hex } from "../../modules/guest/program.js";
import { SourceLines } from "../../modules/guest/source-lines.js";
import { SymbolTable } from "../../modules/guest/symbols.js";
import type { Machine } from "../engine/machine.js";

const MOST_CALLERS = 12;

/** Shows an address with its symbol, as objdump does. */
export function labellerOf(symbols: SymbolTable): Labeller {
  return (address) => {
    const symbol = symbols.describe(address);
    return symbol === undefined ? hex(address) : `${hex(address)} <${symbol.replace(/\+0$/, "")}>`;
  };
}

/** Lines that say where a program stands: the instruction, its function and source line, and the calls that led there. */
export function explainPosition({ processor: { pc, inspector }, guest: { program } }: Machine): string[] {
  const [symbols, lines] = [new SymbolTable(program), new SourceLines(program)];
  const place = (address: number): string => {
    const [name, line] = [symbols.around(address)?.name ?? hex(address), lines.at(address)];
    return line === undefined ? name : `${name} (${line})`;
  };
  const instruction = inspector?.disassemble(pc, labellerOf(symbols));
  const callers = inspector?.callSites((address) => symbols.around(address)) ?? [];
  const here = place(pc);
  return [
    ...(instruction === undefined ? [] : [`instruction: ${instruction.text}`]),
    ...(here === hex(pc) ? [] : [`in ${here}`]),
    ...callers.slice(0, MOST_CALLERS).map((address) => `called from ${place(address)}`),
    ...(callers.length > MOST_CALLERS ? ["and further calls"] : []),
  ];
}
