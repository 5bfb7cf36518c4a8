import type { Argv } from "yargs";
import { formatCount } from "../../report/text-table.js";
import { JSON_OPTION } from "../options.js";
import { STDOUT, tell, write } from "../streams.js";

export function addExportCommand(cli: Argv): void {
  cli.command(
    "export <dir>",
    "Print a campaign's runs as CSV, in plan order",
    (yargs) =>
      yargs
        .positional("dir", { type: "string", demandOption: true, describe: "A campaign's --out folder" })
        .option("json", JSON_OPTION)
        .example("$0 export results > runs.csv", ""),
    async ({ dir, json }) => {
      const { exportCampaign } = await import("../../report/export.js");
      const { finished, runs } = await exportCampaign(dir, {
        format: json ? "json" : "csv",
        write: (text) => write(STDOUT, text),
      });
      if (finished < runs) {
        tell(
          `Only ${formatCount(finished)} of the ${formatCount(runs)} runs are finished. Run the campaign's command again to go on.`,
        );
      }
    },
  );
}
