import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fixture, scratch } from "./files.js";

export const toolchain = (bigEndian: boolean) => (bigEndian ? "mips-linux-gnu" : "mipsel-linux-gnu");

/** Builds one of the C fixtures into a new folder. */
export function compile(name: string, flags: string, bigEndian = false) {
  const path = join(scratch(), `${name}.elf`);
  const args = ["-w", "-static", ...flags.split(" "), `${name}.c`, "-lm", "-o", path];
  execFileSync(`${toolchain(bigEndian)}-gcc`, args, { cwd: fixture("programs"), stdio: "pipe" });
  return path;
}
