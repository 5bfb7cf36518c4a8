import { expect, test } from "vitest";
import { campaign } from "../../support/campaigns.js";
import { compile } from "../../support/compiler.js";

test.each([
  ["integer-registers", false],
  ["float-registers", true],
  ["memory", true],
])("shortcuts change no run of a program with the C library, over %s", async (target, bigEndian) => {
  const program = compile("report", "-O2", bigEndian);
  const options = {
    program,
    stdin: Buffer.from("3 1.5 -20 7e3 0.25\n"),
    targets: [target],
    samples: 250,
    timeoutFactor: 2,
  };
  const fast = await campaign(options);
  expect(fast.rows).toEqual((await campaign({ ...options, shortcuts: false })).rows);
  expect(fast.notices).toEqual([]);
  expect(fast.rows.map(({ outcome }) => outcome)).toContain("sdc");
  expect(fast.summary.outcomes.error).toBeUndefined();
});
