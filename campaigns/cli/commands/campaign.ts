import type { Argv } from "yargs";
import { DEFAULT_SAMPLES, DEFAULT_SEED, DEFAULT_TIMEOUT_FACTOR } from "../../engine/campaign-options.js";
import { DEFAULT_MAX_CYCLES } from "../../engine/reference.js";
import { formatSummary } from "../../report/summary-table.js";
import { formatCount } from "../../report/text-table.js";
import {
  JSON_OPTION,
  LIST,
  numberOption,
  programOptions,
  SHORTCUTS_OPTION,
  textOption,
  toNumber,
  withProgram,
} from "../options.js";
import { printJson, STDOUT, tell, write } from "../streams.js";

export function addCampaignCommand(cli: Argv): void {
  cli.command(
    "campaign <program>",
    "Inject faults and count the outcomes; the same command again resumes",
    (yargs) =>
      withProgram(yargs, formatCount(DEFAULT_MAX_CYCLES))
        .option("out", {
          ...textOption("out", "The folder for the results"),
          demandOption: "Name a folder for the results with --out.",
        })
        .option("targets", { ...LIST, describe: "registers, memory, code, or patterns of names [default: registers]" })
        .option("samples", numberOption("samples", `How many faults to draw [default: ${DEFAULT_SAMPLES}]`))
        .option("seed", numberOption("seed", `Decides the draw [default: ${DEFAULT_SEED}]`))
        .option("faults", textOption("faults", "A CSV list of instruction,target,bit to run in place of a sample"))
        .option("detect-symbol", {
          ...LIST,
          describe: "Reaching this function means that the program caught the error",
        })
        .option("detect-status", { ...LIST, describe: "So does exiting with this status" })
        .option(
          "timeout-factor",
          numberOption(
            "timeout-factor",
            `A run this many times as long as the fault-free one is a hang [default: ${DEFAULT_TIMEOUT_FACTOR}]`,
          ),
        )
        .option("workers", numberOption("workers", "How many threads [default: one for each core]"))
        .option("shortcuts", SHORTCUTS_OPTION)
        .option("json", JSON_OPTION)
        .example("$0 campaign app.elf --targets registers memory --samples 10000 --out results", ""),
    async (argv) => {
      const { runCampaign } = await import("../../engine/campaign.js");
      const progress = process.stderr.isTTY ? new (await import("../progress.js")).Progress() : undefined;
      const { out, targets, samples, seed, faults, workers, timeoutFactor } = argv;
      const summary = await runCampaign({
        ...programOptions(argv),
        ...{ out, targets, samples, seed, faults, workers, timeoutFactor },
        detectSymbols: argv.detectSymbol,
        detectStatuses: argv.detectStatus?.map((text) => toNumber("detect-status", text)),
        onProgress: (finished, runs) => progress?.update(finished, runs),
        onNotice: (message) => {
          progress?.clear();
          tell(message);
        },
      }).finally(() => progress?.clear());

      if (argv.json) printJson(summary);
      else write(STDOUT, formatSummary(summary));
      if (summary.outcomes.error !== undefined) {
        tell(
          `${formatCount(summary.outcomes.error)} runs ended in an error of the simulator or the model. \`deltasim export\` shows each.`,
        );
        process.exitCode = 1;
      }
    },
  );
}
