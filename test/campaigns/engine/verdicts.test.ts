import { expect, test } from "vitest";
import { runProgram } from "../../../campaigns/index.js";
import { campaign } from "../../support/campaigns.js";
import { fixture, software } from "../../support/files.js";

const IN_QEMUS_TERMS: Record<string, string> = { masked: "correct", timing: "correct", sdc: "wrong" };

test.each(["sort", "matmul"])("all 600 flips in %s end as they do under QEMU", async (name) => {
  const { rows } = await campaign({
    program: software(name),
    faults: fixture(`verdicts/${name}.csv`),
    timeoutFactor: 2000,
  });
  expect(rows).toHaveLength(600);
  expect(rows.filter(({ outcome, result }) => (IN_QEMUS_TERMS[outcome] ?? outcome) !== result)).toEqual([]);
  expect(rows.every(({ fired }) => fired === "true")).toBe(true);
});

test.each([
  ["sort", 4826],
  ["matmul", 5491],
  ["matmul50", 814412],
])("%s retires as many instructions as under QEMU", async (name, instructions) => {
  expect(await runProgram({ program: software(name) })).toMatchObject({ instructions, cycles: instructions });
});
