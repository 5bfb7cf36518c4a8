import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { formatTable } from "../../campaigns/report/text-table.js";
import { inProject, inScratchFolder, timeCommand, timeScript, type Timing } from "../processes.js";
import { geometricMean, race } from "../race.js";
import { holdTo } from "../targets.js";
import type { WorkloadResult } from "./once.js";
import { WORKLOADS } from "./workloads.js";

const HEADINGS = ["workload", "deltasim, s", "SystemC, s", "ratio", "noise"];

/** The line that a workload printed last. */
const resultOf = ({ stdout }: Timing): WorkloadResult =>
  JSON.parse(stdout.trim().split("\n").at(-1) ?? "") as WorkloadResult;

/** Kernel workloads beside SystemC, each run in a process of its own. */
export function benchKernel(names: readonly string[] = Object.keys(WORKLOADS)): void {
  inScratchFolder((folder) => {
    const peerPath = join(folder, "peer");
    const flags = ["-O3", "-std=c++17", inProject("bench/kernel/peer.cpp"), "-lsystemc", "-o", peerPath];
    const hasPeer = spawnSync("g++", flags).status === 0;
    const ratios: number[] = [];
    const rows = names.map((name) => {
      const { variantOf } = WORKLOADS[name];
      const { best, noise } = race(
        () => resultOf(timeScript("dist/bench/main.js", [name, "--once"])),
        () => (hasPeer ? resultOf(timeCommand(peerPath, [variantOf ?? name])) : undefined),
      );
      const [ours, peer] = best;
      if (peer && peer.checksum !== ours.checksum)
        throw new Error(`${name} gives ${ours.checksum}, but SystemC ${peer.checksum}.`);
      const ratio = peer && peer.seconds / ours.seconds;
      if (ratio !== undefined && variantOf === undefined) ratios.push(ratio);
      return [
        name,
        ...[ours.seconds, peer?.seconds, ratio].map((figure) => figure?.toFixed(2) ?? ""),
        `${noise.toFixed(0)}%`,
      ];
    });
    console.log(
      formatTable(
        HEADINGS.map((heading, i) => ({ heading, alignRight: i > 0 })),
        rows,
      ),
    );
    if (!hasPeer) console.log("Install g++ and libsystemc-dev to see SystemC beside it.");
    if (ratios.length > 0) holdTo("least ratio", Math.min(...ratios), { atLeast: 1 });
    if (ratios.length > 1) holdTo("geometric mean", geometricMean(ratios), { atLeast: 1.5 });
  });
}
