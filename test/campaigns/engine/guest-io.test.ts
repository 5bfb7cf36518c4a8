import { spawn } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { listTargets, runCampaign, runProgram } from "../../../campaigns/index.js";
import { campaign, exported, faultList, rowsOf } from "../../support/campaigns.js";
import { deltasim, MAIN, start } from "../../support/cli.js";
import { scratch, scratchFile } from "../../support/files.js";
import { buildElf, call, DATA, EXIT, print, programOf } from "../../support/programs.js";

const ECHO = `${call(4003, 0, "data", 6)}; ${print(6)}; li a0, 0; ${EXIT}`;
/** Copies eight bytes from the file that the data names first to the one that it names second. */
const COPY = `${call(4005, "data", 0)}; ${call(4003, 3, DATA + 64, 8)}; ${call(4008, DATA + 16, 0o644)}; ${call(4004, 4, DATA + 64, 8)}; li a0, 0; ${EXIT}`;
const names = (from: string, to: string) => ({ data: Buffer.from(from.padEnd(16, "\0") + to) });
const verdicts = (rows: Record<string, string>[]) => rows.map(({ outcome, cause }) => `${outcome} ${cause}`);

test("a read waits for all its bytes, however the pipe delivers them", async () => {
  const slowly = `printf 'ab'; sleep 0.5; printf 'cdefgh'`;
  const command = `(${slowly}) | "$0" "$1" run "$2"`;
  const { stdout } = await start("sh", ["-c", command, process.execPath, MAIN, scratchFile("echo.elf", buildElf(ECHO))])
    .done;
  expect(stdout).toBe("abcdef");
});

test("standard input is replayed to every run, on every thread", async () => {
  const [program, out] = [scratchFile("echo.elf", buildElf(ECHO)), scratch()];
  const command = [
    MAIN,
    "campaign",
    program,
    "--faults",
    faultList("0,s0,1", "0,data+1,0", "12,data+1,0"),
    "--workers",
    "2",
    "--out",
    out,
  ];
  await start(process.execPath, command, { input: "abcdef" }).done;
  expect(verdicts(rowsOf(await exported(out)))).toEqual(["masked no-effect", "masked no-effect", "sdc wrong-output"]);
  expect((await start(process.execPath, command, { input: "abcdefg" }).done).stderr).toContain("standard input");
});

test("a program that reads nothing does not wait for standard input", async () => {
  const child = spawn(process.execPath, [
    MAIN,
    "campaign",
    scratchFile("a.elf", buildElf(EXIT)),
    "--samples",
    "5",
    "--out",
    scratch(),
  ]);
  const ended = new Promise((resolve) => child.on("exit", resolve));
  expect(await Promise.race([ended, setTimeout(30_000, "waiting", { ref: false })])).toBe(0);
});

test("what a program writes to files is output, with or without shortcuts", async () => {
  const program = programOf(COPY, names("in", "out"));
  const faults = faultList("0,s0,1", "25,data+65,0", "0,data+16,0");
  for (const shortcuts of [true, false]) {
    const { rows } = await campaign({
      program,
      faults,
      shortcuts,
      files: [{ path: "in", bytes: Buffer.from("contents") }],
    });
    expect(verdicts(rows)).toEqual(["masked no-effect", "sdc wrong-output", "sdc wrong-output"]);
  }
});

test("a campaign is not resumed with other files", async () => {
  const options = { program: programOf(COPY, names("in", "out")), samples: 2, workers: 1, out: scratch() };
  await runCampaign({ ...options, files: [{ path: "in", bytes: Buffer.from("contents, and more") }] });
  await expect(runCampaign({ ...options, files: [{ path: "in", bytes: Buffer.from("contents") }] })).rejects.toThrow(
    /set of files/,
  );
});

test("files are saved only under --out, whatever the guest calls them", async () => {
  const [program, input, folder] = [
    scratchFile("copy.elf", buildElf(COPY, names("in", "../../escaped"))),
    scratchFile("x", "contents"),
    scratch(),
  ];
  expect((await deltasim("run", program, "--file", `${input}=in`)).stderr).toContain("wrote escaped in memory only");
  const save = () => deltasim("run", program, "--file", `${input}=in`, "--out", join(folder, "a/b"));
  expect((await save()).stderr).toBe("");
  expect([readFileSync(join(folder, "a/b/escaped"), "utf8"), existsSync(join(folder, "escaped"))]).toEqual([
    "contents",
    false,
  ]);
  expect(await save()).toMatchObject({ status: 2, stderr: expect.stringContaining("not empty") });
  expect(readdirSync(join(folder, "a/b"))).toEqual(["escaped"]);
});

test("a listed folder brings its files, but not what its links lead to", async () => {
  const folder = scratch();
  mkdirSync(join(folder, "b"));
  writeFileSync(join(folder, "b/größe"), "contents");
  symlinkSync(scratchFile("secret", "a secret"), join(folder, "link"));
  const copyOf = async (name: string) => {
    const program = programOf(COPY, {
      data: Buffer.concat([Buffer.concat([Buffer.from(name)], 16), Buffer.from("out")]),
    });
    return Buffer.from((await runProgram({ program, files: [`${folder}=a`] })).output.get("file:out") ?? []).toString();
  };
  expect([await copyOf("a/b/größe"), await copyOf("a/link")]).toEqual(["contents", ""]);
});

test("pc, hi, lo and the floating-point registers can be flipped", async () => {
  const source = `mfhi t0; mflo t1; mfc1 t2, $31; cfc1 t3, $31; or t0, t0, t1; or t2, t2, t3; or a0, t0, t2; ${EXIT}`;
  const { rows } = await campaign({
    program: programOf(source),
    faults: faultList("0,hi,0", "0,lo,1", "0,$f31,2", "0,fcsr,3", "0,f30,2", "0,pc,0"),
  });
  expect(verdicts(rows)).toEqual([
    ...Array(4).fill("sdc wrong-exit-status"),
    "masked no-effect",
    "crash unaligned-access",
  ]);
  const { targets } = await listTargets({
    program: programOf(source, { wideFloat: true }),
    targets: ["float-registers"],
  });
  expect(targets.map(({ width }) => width)).toEqual([32, ...Array(32).fill(64)]);
});

test("memory that the program frees is a target for as long as it is mapped", async () => {
  const program = programOf(
    `${call(4090, 0x20000000, 4096, 3, 0x812, -1, 0)}; lw s0, 0(v0); ${call(4091, "v0", 4096)}; or a0, s0, zero; ${EXIT}`,
  );
  const { targets } = await listTargets({ program, targets: ["memory"] });
  expect(targets).toContainEqual(expect.objectContaining({ address: 0x20000000, count: 4096 }));
  const { rows } = await campaign({ program, faults: faultList("0,0x20000000,0", "19,0x20000000,0") });
  expect(verdicts(rows)).toEqual(["not-fired target-absent", "sdc wrong-exit-status"]);
});
