import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { start } from "../../support/cli.js";
import { fixture, inProject, scratchFile } from "../../support/files.js";

const scenarios = (path: string) => start(process.execPath, [inProject("dist/bench/scenarios/main.js"), path]).done;
const jsonLines = (text: string) =>
  text
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));

test("all 207 scenarios give SystemC's trace", async () => {
  const expected = jsonLines(readFileSync(fixture("scenarios.jsonl"), "utf8"));
  const traces = jsonLines((await scenarios(fixture("scenarios.jsonl"))).stdout);
  expect(traces).toHaveLength(207);
  expected.forEach(({ name, trace }, i) => expect(traces[i], name).toEqual(trace));
});

test("a line that is no scenario is named", async () => {
  expect(await scenarios(scratchFile("bad.jsonl", "\n{oops"))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("line 2"),
  });
});
