import { readFileSync, statSync } from "node:fs";
import { tryTo } from "../../kernel/errors.js";
import { parseElf } from "../../modules/guest/elf.js";
import type { Program } from "../../modules/guest/program.js";

export const LARGEST_FILE = 256 * 2 ** 20;

/** Reads a file that the user named. `what` says what it should be, for the message if it cannot be read. */
export function readUserFile(path: string, what: string): Buffer {
  return tryTo(`read the ${what} ${path}`, () => {
    const status = statSync(path);
    if (status.isDirectory()) throw new Error("it is a folder");
    if (status.isCharacterDevice() && path !== "/dev/stdin") throw new Error("it is a device");
    if (status.size > LARGEST_FILE) throw new Error(`it is larger than ${LARGEST_FILE / 2 ** 20} MiB`);
    return readFileSync(path);
  });
}

/** Reads and checks a MIPS executable. */
export function loadProgram(path: string): Program {
  return parseElf(readUserFile(path, "program"), path);
}
