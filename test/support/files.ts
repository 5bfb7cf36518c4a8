import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";

export const inProject = (...parts: string[]) => join(import.meta.dirname, "../..", ...parts);
export const software = (name: string) => inProject("platforms/software", `${name}.elf`);
export const fixture = (path: string) => inProject("test/fixtures", path);

/** A new folder that goes when the test ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "deltasim-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function scratchFile(name: string, contents: string | Uint8Array) {
  const path = join(scratch(), name);
  writeFileSync(path, contents, { mode: 0o755 });
  return path;
}
