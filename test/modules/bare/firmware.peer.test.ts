import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { deltasim, start } from "../../support/cli.js";
import { compile, toolchain } from "../../support/compiler.js";

const FLAGS =
  "-O2 -nostdlib -ffreestanding -fno-pic -mno-abicalls -G0 -Wl,--build-id=none,-N,--section-start=.vectors=0x80000000 " +
  "-Wl,--section-start=.MIPS.abiflags=0x80000800,--section-start=.reginfo=0x80000900,-Ttext=0x80001000";

test.each([false, true])(
  "firmware takes exceptions and interrupts as on QEMU's board (big-endian: %s)",
  async (bigEndian) => {
    const path = compile("firmware", FLAGS, bigEndian);
    const emulator = `qemu-system-${toolchain(bigEndian).split("-")[0]}`;
    const board = [
      "-M",
      "mipssim",
      "-cpu",
      "24Kf",
      "-nodefaults",
      "-display",
      "none",
      "-serial",
      `file:${path}.log`,
      "-semihosting",
    ];
    const [ours, peer] = await Promise.all([
      deltasim("run", path),
      start("timeout", ["20", emulator, ...board, "-kernel", path]).done,
    ]);
    expect(ours.stdout).toBe(readFileSync(`${path}.log`, "utf8"));
    expect([ours.status, peer.status]).toEqual([9, 9]);
  },
);
