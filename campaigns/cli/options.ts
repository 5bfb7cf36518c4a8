import type { Argv } from "yargs";
import { UsageError } from "../../kernel/errors.js";
import type { ProgramOptions } from "../engine/workload.js";

type Single<T> = { type: "string"; requiresArg: true; describe: string; coerce: (value: string | string[]) => T };

export function textOption(name: string, describe: string): Single<string> {
  const coerce = (value: string | string[]): string => {
    if (Array.isArray(value)) throw new UsageError(`--${name} is given more than once.`);
    if (typeof value !== "string" || value === "") throw new UsageError(`--${name} needs a value.`);
    return value;
  };
  return { type: "string", requiresArg: true, describe, coerce };
}

export function toNumber(name: string, text: string): number {
  const value = text.trim() === "" ? NaN : Number(text.replaceAll("_", ""));
  if (Number.isNaN(value)) throw new UsageError(`--${name} must be a number, not "${text}".`);
  return value;
}

/** Parsed here rather than by yargs, which would turn a typo into NaN and a repeated option into a list. */
export function numberOption(name: string, describe: string): Single<number> {
  const text = textOption(name, describe);
  return { ...text, coerce: (value) => toNumber(name, text.coerce(value)) };
}

export const LIST = { type: "string", array: true, requiresArg: true } as const;
export const JSON_OPTION = { type: "boolean", describe: "Print one JSON document" } as const;
export const SHORTCUTS_OPTION = {
  type: "boolean",
  default: true,
  describe: "--no-shortcuts interprets every run from reset: slower, with the same results",
} as const;

export interface ProgramArguments {
  readonly program: string;
  readonly platform: string | undefined;
  readonly "max-cycles": number | undefined;
}

export function withProgram(yargs: Argv, maxCyclesDefault: string): Argv<ProgramArguments> {
  return yargs
    .positional("program", {
      type: "string",
      demandOption: true,
      describe: "A static MIPS32 ELF file; its arguments follow --",
    })
    .option("platform", textOption("platform", "A platform's name or file [default: core]"))
    .option(
      "max-cycles",
      numberOption("max-cycles", `The longest a fault-free run may take [default: ${maxCyclesDefault}]`),
    );
}

export function programOptions(argv: ProgramArguments & { "--"?: string[]; shortcuts?: boolean }): ProgramOptions {
  const { program, platform, shortcuts } = argv;
  return { program, platform, shortcuts, args: argv["--"] ?? [], maxCycles: argv["max-cycles"] };
}
