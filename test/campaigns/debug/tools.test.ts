import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect, createServer, type AddressInfo } from "node:net";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runProgram } from "../../../campaigns/index.js";
import { deltasim } from "../../support/cli.js";
import { scratch, scratchFile } from "../../support/files.js";
import { buildElf, EXIT, programOf } from "../../support/programs.js";

const COUNT_DOWN = `main: addiu t1, zero, 1; loop: mult t1, t1; bgtz t1, loop; addiu t1, t1, -1; ${EXIT}`;

test("the trace has a line for each instruction, with its results", async () => {
  const trace = join(scratch(), "trace.txt");
  await deltasim("run", scratchFile("a.elf", buildElf(COUNT_DOWN)), "--trace", trace);
  const lines = readFileSync(trace, "utf8").replace(/ +/g, " ").trimEnd().split("\n");
  expect(lines).toHaveLength(1 + 2 * 3 + 3);
  expect(lines.slice(0, 4)).toEqual([
    "0 0x00401000 main+0 24090001 li t1,1 t1=0x00000001",
    "1 0x00401004 loop+0 01290018 mult t1,t1 hi=0x00000000 lo=0x00000001",
    "2 0x00401008 loop+4 1d20fffe bgtz t1,0x00401004 <loop>",
    "3 0x0040100c loop+8 2529ffff addiu t1,t1,-1 t1=0x00000000",
  ]);
});

test("disassemble lists a function, and suggests one for a typo", async () => {
  const path = scratchFile("a.elf", buildElf(COUNT_DOWN));
  expect((await deltasim("disassemble", path, "--function", "main")).stdout).toBe(
    "main:\n  0x00401000  24090001  li t1,1\n",
  );
  expect(await deltasim("disassemble", path, "--function", "mian")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('"main"'),
  });
});

/** Runs a program under the stub, with a client that sends a packet and gives the reply. */
async function attach(source: string) {
  let listening: (port: number) => void;
  const port = new Promise<number>((resolve) => (listening = resolve));
  const run = runProgram({ program: programOf(source), gdb: 0, onGdbListening: (port) => listening(port) });
  const socket = connect(await port, "127.0.0.1").setEncoding("latin1");
  const ask = async (packet: string, then = "") => {
    socket.write(
      `$${packet}#${(Buffer.from(packet).reduce((sum, byte) => sum + byte, 0) & 0xff).toString(16).padStart(2, "0")}${then}`,
    );
    let received = "";
    while (!/#..$/.test(received)) received += await once(socket, "data");
    return /\$(.*)#/.exec(received)![1];
  };
  return { run, socket, ask };
}

test("a step takes a branch with its delay slot, and a detached program runs on", async () => {
  const { run, ask } = await attach(COUNT_DOWN);
  expect([await ask("Z0,401008,4"), await ask("c"), await ask("p25")]).toEqual(["OK", "T05", "08104000"]);
  expect([await ask("z0,401008,4"), await ask("s"), await ask("p25"), await ask("p9")]).toEqual([
    "OK",
    "T05",
    "04104000",
    "00000000",
  ]);
  expect([await ask("Z0,401008,4"), await ask("P4=07000000"), await ask("D")]).toEqual(["OK", "OK", "OK"]);
  expect((await run).ending).toEqual({ kind: "exited", status: 7 });
});

test("Ctrl-C stops an endless loop, and the debugger can kill it", async () => {
  const { run, ask } = await attach("loop: b loop; addiu t0, t0, 1");
  expect([await ask("c", "\x03"), await ask("vKill;1")]).toEqual(["T02", "OK"]);
  expect((await run).problem).toContain("killed by the debugger");
});

test("malformed requests get errors", async () => {
  const { run, ask, socket } = await attach(COUNT_DOWN);
  for (const packet of ["m", "mzz,4", "m0,ffffffff", "M500000,4:12", "p999", "P4=1", "G00", "Z0,,"])
    expect([packet, await ask(packet)]).toEqual([packet, "E01"]);
  socket.end();
  expect((await run).ending.kind).toBe("exited");
});

test("a port that is taken is refused", async () => {
  const other = createServer().listen(0, "127.0.0.1");
  await once(other, "listening");
  await expect(runProgram({ program: programOf(EXIT), gdb: (other.address() as AddressInfo).port })).rejects.toThrow(
    /already in use/,
  );
  other.close();
});
