import { chmodSync, copyFileSync } from "node:fs";
import { join } from "node:path";
import { inProject, inScratchFolder, isInstalled, timeCommand, timeDeltasim, type Timing } from "./processes.js";
import { race } from "./race.js";
import { holdTo } from "./targets.js";

const PROGRAM = inProject("platforms/software/matmul50.elf");
const SAMPLES = 20_000;
const QEMU_STARTS = 200;

/** A whole campaign on one thread, beside starting QEMU once a run and injecting nothing. */
export function benchCampaign(): void {
  const [ours, peer] = race(
    () =>
      inScratchFolder((out) =>
        timeDeltasim("campaign", PROGRAM, "--samples", `${SAMPLES}`, "--workers", "1", "--out", out),
      ),
    () => (isInstalled("qemu-mipsel") ? startQemuRepeatedly() : undefined),
  ).best;
  const rate = SAMPLES / ours.seconds;
  console.log(`deltasim: ${rate.toFixed(0)} runs a second`);
  holdTo("peak memory, MB", ours.megabytes, { atMost: 500 });
  if (peer === undefined) {
    console.log("Install qemu-user to see QEMU beside it.");
    return;
  }
  const peerRate = QEMU_STARTS / peer.seconds;
  console.log(`qemu-mipsel: ${peerRate.toFixed(0)} runs a second`);
  holdTo("times QEMU's rate", rate / peerRate, { atLeast: 10 });
}

function startQemuRepeatedly(): Timing {
  return inScratchFolder((folder) => {
    // QEMU runs only a file that is marked executable.
    const copy = join(folder, "program.elf");
    copyFileSync(PROGRAM, copy);
    chmodSync(copy, 0o755);
    // A shell starts processes faster than Node does, which is fairer to the peer.
    const loop = `for i in $(seq ${QEMU_STARTS}); do qemu-mipsel "$0" >/dev/null || exit 1; done`;
    return timeCommand("sh", ["-c", loop, copy]);
  });
}
