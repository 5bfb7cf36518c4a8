import type { Argv } from "yargs";
import { hex } from "../../../modules/guest/program.js";
import { printable } from "../../report/text-table.js";
import { JSON_OPTION, LIST, withPlatform } from "../options.js";
import { printJson, STDOUT, write } from "../streams.js";

export function addDisassembleCommand(cli: Argv): void {
  cli.command(
    "disassemble <program>",
    "List a program's instructions",
    (yargs) =>
      withPlatform(yargs)
        .option("function", { ...LIST, describe: "Patterns of the functions to list [default: all the code]" })
        .option("json", JSON_OPTION)
        .example("$0 disassemble app.elf --function main", ""),
    async ({ program, platform, memory, function: functions, json }) => {
      const { disassembleProgram } = await import("../../debug/listing.js");
      const instructions = await disassembleProgram({ program, platform, memory, functions });
      if (json) {
        printJson({ instructions });
        return;
      }
      const lines = instructions.map(({ address, symbol, encoding, text }, i) => {
        const heading = symbol === undefined ? "" : `${i === 0 ? "" : "\n"}${symbol}:\n`;
        return `${heading}  ${hex(address)}  ${encoding}  ${text}\n`;
      });
      write(STDOUT, printable(lines.join("")));
    },
  );
}
