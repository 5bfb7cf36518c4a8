import { writeSync } from "node:fs";
import { describeFileError } from "../input/files.js";
import { printable } from "../report/text-table.js";

export const STDOUT = 1;
export const STDERR = 2;
const KILLED_BY_SIGPIPE = 141;

/** Writes at once and in full. A simulation holds the event loop, so a stream would only pile its output up. */
export function write(descriptor: number, data: string | Uint8Array): void {
  const bytes = typeof data === "string" ? Buffer.from(data) : data;
  for (let done = 0; done < bytes.length;) {
    try {
      done += writeSync(descriptor, bytes, done);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EPIPE") process.exit(KILLED_BY_SIGPIPE);
      if (code !== "EAGAIN") {
        if (descriptor !== STDERR) tell(`Cannot write the output: ${describeFileError(error)}.`);
        process.exit(2);
      }
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

export function printJson(document: object): void {
  write(STDOUT, `${JSON.stringify(document, undefined, 2)}\n`);
}

export function tell(message: string): void {
  write(STDERR, `deltasim: ${printable(message)}\n`);
}
