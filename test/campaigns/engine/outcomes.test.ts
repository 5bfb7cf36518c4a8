import { expect, test } from "vitest";
import { campaign, faultList } from "../../support/campaigns.js";
import { scratchFile } from "../../support/files.js";
import { EXIT, print, programOf } from "../../support/programs.js";

/** Each register has one job from instruction 10 on, so that a flip's outcome can be read off the source. */
const program = programOf(
  `li s0, 4; li s1, data; li s2, 0; li s3, 0; li s4, 0
   delay: addiu s0, s0, -1; bne s0, zero, delay; nop
   bne s2, zero, caught; lw t0, 0(s1); ${print(4)}; or a0, s3, s4; ${EXIT}
   caught: break`,
  { data: Buffer.from("good, unused") },
);

test.each([
  ["10,t7,0", "masked", "no-effect"],
  ["10,data+6,0", "masked", "no-effect"],
  ["10,s0,0", "timing", "late"],
  ["13,s0,1", "timing", "early"],
  ["10,data+3,0", "sdc", "wrong-output"],
  ["10,s3,0", "sdc", "wrong-exit-status"],
  ["10,s2,5", "detected", "caught"],
  ["10,s4,6", "detected", "exit-status-64"],
  ["10,s1,30", "crash", "unmapped-access"],
  ["10,s1,0", "crash", "unaligned-access"],
  ["10,pc,1", "crash", "unaligned-access"],
  ["10,s0,20", "hang", "timeout"],
])("the flip %s is %s (%s)", async (fault, outcome, cause) => {
  const { rows } = await campaign({
    program,
    faults: faultList(fault),
    detectSymbols: ["caught"],
    detectStatuses: [64],
  });
  expect(rows).toMatchObject([{ outcome, cause, fired: "true" }]);
});

test("a flip comes after exactly as many instructions as listed", async () => {
  // The fifth and sixth instructions set s2, and the 23rd tests it.
  const { rows } = await campaign({ program, faults: faultList("4,s2,0", "5,s2,0", "22,s2,0", "23,s2,0") });
  expect(rows.map(({ outcome }) => outcome)).toEqual(["masked", "crash", "crash", "masked"]);
});

test("the time-out is a multiple of the fault-free run", async () => {
  // 16 more rounds make 48 more instructions than the fault-free 37.
  const outcomeAt = async (timeoutFactor: number) =>
    (await campaign({ program, faults: faultList("10,s0,4"), timeoutFactor })).rows[0].outcome;
  expect([await outcomeAt(84 / 37 - 1e-9), await outcomeAt(85 / 37 + 1e-9)]).toEqual(["hang", "timing"]);
});

test("the rows of a run are injected together, and one that comes too late is marked", async () => {
  const list = "run,instruction,target,bit\na,10,s3,0\nb,10,s1,30\na,12,s3,0\nb,30,t0,0\n";
  const { rows } = await campaign({ program, faults: scratchFile("faults.csv", list) });
  expect(rows).toMatchObject([
    { instruction: "10;12", outcome: "masked", fired: "true;true" },
    { instruction: "10;30", outcome: "crash", fired: "true;false" },
  ]);
});
