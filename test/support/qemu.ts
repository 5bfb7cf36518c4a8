import { writeFileSync } from "node:fs";
import { constants } from "node:os";
import { dirname } from "node:path";
import { start } from "./cli.js";

/** Runs an ELF file under QEMU. A signal shows in the status as it does in a shell. */
export async function qemu(path: string, bigEndian: boolean, args: string[] = [], input = "") {
  const emulator = bigEndian ? "qemu-mips" : "qemu-mipsel";
  const command = ["-c", 'ulimit -c 0; exec env -i "$@"', "sh", `/usr/bin/${emulator}`, path, ...args];
  const result = await start("sh", command, { input, cwd: dirname(path) }).done;
  return { ...result, status: result.status ?? 128 + constants.signals[result.signal as NodeJS.Signals] };
}

export function qemuOn(elf: Uint8Array, path: string) {
  writeFileSync(path, elf, { mode: 0o755 });
  return qemu(path, elf[5] === 2);
}
