import { join } from "node:path";
import { inProject, inScratchFolder, isInstalled, timeCommand, timeDeltasim } from "../processes.js";
import { geometricMean, race } from "../race.js";
import { holdTo } from "../targets.js";

const COMPILER = "mipsel-linux-gnu-gcc";
const PEER = "qemu-mipsel";
const PROGRAMS = ["matmul", "sort", "crc", "text", "orbit"];

/** The programs of `workloads.c` and a hello-world, as whole processes, beside QEMU and bare Node. */
export function benchGuest(): void {
  if (!isInstalled(COMPILER) || !isInstalled(PEER)) {
    console.log("Install gcc-mipsel-linux-gnu, libc6-dev-mipsel-cross and qemu-user to run these.");
    return;
  }
  inScratchFolder((folder) => {
    const compile = (name: string): string => {
      timeCommand(COMPILER, ["-O2", "-static", inProject(`bench/guest/${name}.c`), "-lm", "-o", join(folder, name)]);
      return join(folder, name);
    };
    const workloads = compile("workloads");
    const results = PROGRAMS.map((name) => compareWithQemu(workloads, name));
    const ratios = results.map(({ ratio }) => ratio);
    holdTo("times QEMU's speed, geometric mean", geometricMean(ratios), { atLeast: 1 });
    holdTo("times QEMU's speed, least", Math.min(...ratios), { atLeast: 0.5 });
    holdTo("peak memory, MB", Math.max(...results.map(({ megabytes }) => megabytes)), { atMost: 400 });

    const hello = compile("hello");
    const [ours, node] = race(
      () => timeDeltasim("run", hello),
      () => timeCommand(process.execPath, ["-e", ""]),
    ).best;
    holdTo("hello-world, seconds more than bare Node", ours.seconds - node.seconds, { atMost: 0.2 });
  });
}

function compareWithQemu(program: string, name: string): { ratio: number; megabytes: number } {
  const [ours, peer] = race(
    () => timeDeltasim("run", program, "--", name),
    () => timeCommand(PEER, [program, name]),
  ).best;
  if (ours.stdout !== peer.stdout)
    throw new Error(`QEMU prints ${peer.stdout.trim()}, but deltasim ${ours.stdout.trim()}.`);
  const ratio = peer.seconds / ours.seconds;
  console.log(
    `${name.padEnd(7)} deltasim ${ours.seconds.toFixed(2)} s, QEMU ${peer.seconds.toFixed(2)} s, ratio ${ratio.toFixed(2)}`,
  );
  return { ratio, megabytes: ours.megabytes };
}
