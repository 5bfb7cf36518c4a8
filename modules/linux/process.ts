import { basename } from "node:path";
import type { Scope } from "../../kernel/hierarchy.js";
import { Module } from "../../kernel/module.js";
import type { Guest } from "../guest/guest.js";
import type { AddressRange } from "../guest/program.js";
import type { PagedMemory } from "../memory/paged-memory.js";
import type { MipsCore, Supervisor } from "../mips/core.js";
import { A0, A3, PC, SP, V0 } from "../mips/registers.js";
import type { Trap } from "../mips/traps.js";
import { crashFrom } from "./crash.js";
import { loadProcess, STACK_BOTTOM, STACK_TOP } from "./loader.js";

const EBADF = 9;
const EFAULT = 14;
const ENOSYS = 89;

const SYS_EXIT = 4001;
const SYS_WRITE = 4004;
const SYS_EXIT_GROUP = 4246;

const STREAMS: Readonly<Record<number, string | undefined>> = { 1: "stdout", 2: "stderr" };
const WRITE_CHUNK = 65536;

/** Stands in for Linux beneath one o32 process. Its system calls are emulated: none reaches the host. */
export class LinuxProcess extends Module implements Supervisor {
  constructor(
    parent: Scope,
    name: string,
    private readonly guest: Guest,
    private readonly memory: PagedMemory,
  ) {
    super(parent, name);
  }

  /** Loads the program and points a core at it. */
  start(core: MipsCore): void {
    const { program, args } = this.guest;
    core.supervisor.bind(this);
    core.setRegister(SP, loadProcess(this.memory, program, [basename(program.name), ...args]));
    core.setRegister(PC, program.entry);
  }

  /** The pages of the stack that the program has reached so far. */
  usedMemory(): AddressRange[] {
    const address = this.memory.lowestVisited(STACK_BOTTOM, STACK_TOP);
    return address === undefined ? [] : [{ address, size: STACK_TOP - address }];
  }

  systemCall(core: MipsCore): void {
    const number = core.getRegister(V0);
    const [a0, a1, a2] = [core.getRegister(A0), core.getRegister(A0 + 1), core.getRegister(A0 + 2)];
    if (number === SYS_EXIT || number === SYS_EXIT_GROUP) {
      core.halt();
      this.guest.end({ kind: "exited", status: a0 & 0xff });
      return;
    }
    const result = number === SYS_WRITE ? this.write(a0, a1, a2) : -ENOSYS;
    core.setRegister(V0, Math.abs(result));
    core.setRegister(A3, result < 0 ? 1 : 0);
  }

  trap(_core: MipsCore, trap: Trap): void {
    this.guest.end(crashFrom(trap));
  }

  private write(descriptor: number, address: number, size: number): number {
    const stream = STREAMS[descriptor];
    if (!this.memory.canRead(address, size)) return -EFAULT;
    if (stream === undefined) return -EBADF;
    for (let done = 0; done < size; done += WRITE_CHUNK) {
      this.guest.write(stream, this.memory.read(address + done, Math.min(WRITE_CHUNK, size - done)));
    }
    return size;
  }
}
