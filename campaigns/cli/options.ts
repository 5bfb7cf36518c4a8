import type { Argv } from "yargs";
import { UsageError } from "../../kernel/errors.js";
import type { ProgramOptions } from "../engine/workload.js";
import { hostInput } from "../input/standard-input.js";
import { tell } from "./streams.js";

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

interface PlatformArguments {
  readonly program: string;
  readonly platform: string | undefined;
  readonly memory: number | undefined;
}

export interface ProgramArguments extends PlatformArguments {
  readonly "max-cycles": number | undefined;
  readonly stdin: string | undefined;
  readonly file: string[] | undefined;
  readonly env: string[] | undefined;
}

export function withPlatform(yargs: Argv): Argv<PlatformArguments> {
  return yargs
    .positional("program", { type: "string", demandOption: true, describe: "A static MIPS32 ELF file" })
    .option("platform", textOption("platform", "A platform's name or file [default: core]"))
    .option("memory", numberOption("memory", "The guest's memory, in MiB [default: 256]"));
}

export function withProgram(yargs: Argv, maxCyclesDefault: string): Argv<ProgramArguments> {
  return withPlatform(yargs)
    .epilogue("The program's own arguments follow --.")
    .option("stdin", textOption("stdin", "A file to take the place of standard input"))
    .option("file", { ...LIST, describe: "Files or folders that the guest gets copies of, as PATH or PATH=NAME" })
    .option("env", { ...LIST, describe: "The guest's environment, as NAME=value [default: empty]" })
    .option(
      "max-cycles",
      numberOption("max-cycles", `The longest a fault-free run may take [default: ${maxCyclesDefault}]`),
    );
}

/** `replaysInput` is for the commands that read all of standard input before they go on. */
export function programOptions(
  argv: ProgramArguments & { "--"?: string[]; shortcuts?: boolean },
  replaysInput = true,
): ProgramOptions {
  const { program, platform, memory, env, shortcuts } = argv;
  const stdin =
    argv.stdin ??
    hostInput((isTerminal) => {
      if (isTerminal && replaysInput)
        tell(`${program} reads standard input. Type it and end with Ctrl-D, or give --stdin FILE.`);
    });
  return {
    program,
    platform,
    memory,
    env,
    stdin,
    shortcuts,
    files: argv.file,
    args: argv["--"] ?? [],
    maxCycles: argv["max-cycles"],
  };
}
