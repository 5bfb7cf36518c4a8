import type { Scope } from "../../kernel/hierarchy.js";
import { Module } from "../../kernel/module.js";
import { bit, uint } from "../../kernel/state/types.js";
import type { TargetSocket } from "../../kernel/tlm/sockets.js";
import type { Guest } from "../guest/guest.js";
import { registerMap } from "./register-map.js";

const enum Enable {
  Received = 1,
  Empty = 2,
}
const enum Identity {
  None = 1,
  Empty = 2,
  Received = 4,
}
const DIVISOR_ACCESS = 0x80;
const TRANSMITTER_EMPTY = 0x60;
const MODEM_READY = 0xb0;
/** Sending needs a look or two at the line status. So many in a row mean that the firmware waits for input. */
const POLLS_BEFORE_INPUT = 15;

/**
 * A 16450, which is a 16550 without FIFOs, on the guest's standard streams. It sends in no time. From a live stream a byte
 * comes in only when the firmware waits for one, so a program that just prints never waits for the user.
 */
export class Uart extends Module {
  static readonly SIZE = 8;
  readonly socket: TargetSocket;
  readonly interrupt = this.output("interrupt", bit, { optional: true });
  private readonly rbr = this.state("rbr", uint(8));
  private readonly ier = this.state("ier", uint(4));
  private readonly lcr = this.state("lcr", uint(8));
  private readonly dll = this.state("dll", uint(8));
  private readonly dlm = this.state("dlm", uint(8));
  private readonly dataReady = this.state("dataReady", bit);
  private readonly emptyPending = this.state("emptyPending", bit);
  private readonly polls = this.state("polls", uint(4), 0, { internal: true });
  private readonly received = this.counter("received");
  private readonly changed = this.event("changed");

  constructor(
    parent: Scope,
    name: string,
    private readonly guest: Guest,
  ) {
    super(parent, name);
    const divisor = (): boolean => (this.lcr.value & DIVISOR_ACCESS) !== 0;
    this.socket = registerMap(this, "socket", guest.program.bigEndian, {
      data: {
        offset: 0,
        read: () => (divisor() ? this.dll.value : this.take()),
        write: (value) => (divisor() ? (this.dll.value = value) : this.send(value)),
      },
      ier: {
        offset: 1,
        read: () => (divisor() ? this.dlm : this.ier).value,
        write: (value) => (divisor() ? (this.dlm.value = value) : this.enable(value)),
      },
      iir: { offset: 2, read: () => this.acknowledge() },
      lcr: { offset: 3, state: this.lcr },
      mcr: { offset: 4, state: this.state("mcr", uint(5)) },
      lsr: { offset: 5, read: () => this.poll() },
      msr: { offset: 6, read: () => MODEM_READY },
      scr: { offset: 7, state: this.state("scr", uint(8)) },
    });
    this.method("signal", { on: this.changed, initialize: false }, () => {
      if (this.ier.value & Enable.Received) this.receive();
      if (this.interrupt.connected) this.interrupt.write(Number(this.identity !== Identity.None));
    });
  }

  private get identity(): Identity {
    if (this.ier.value & Enable.Received && this.dataReady.value) return Identity.Received;
    return this.ier.value & Enable.Empty && this.emptyPending.value ? Identity.Empty : Identity.None;
  }

  private send(value: number): void {
    this.guest.write("stdout", Uint8Array.of(value));
    this.polls.value = 0;
    this.emptyPending.value = 1;
    this.changed.notifyNextDelta();
  }

  private enable(value: number): void {
    if (value & ~this.ier.value & Enable.Empty) this.emptyPending.value = 1;
    this.ier.value = value;
    this.changed.notifyNextDelta();
  }

  private acknowledge(): Identity {
    const { identity } = this;
    if (identity === Identity.Empty) this.emptyPending.value = 0;
    this.changed.notifyNextDelta();
    return identity;
  }

  private poll(): number {
    if (!this.guest.inputIsReady && this.polls.value < POLLS_BEFORE_INPUT) this.polls.value++;
    else this.receive();
    return TRANSMITTER_EMPTY | this.dataReady.value;
  }

  private take(): number {
    this.dataReady.value = this.polls.value = 0;
    this.changed.notifyNextDelta();
    return this.rbr.value;
  }

  private receive(): void {
    const byte = this.dataReady.value ? undefined : this.guest.read(this.received.value, 1).at(0);
    if (byte === undefined) return;
    this.received.value++;
    this.rbr.value = byte;
    this.dataReady.value = 1;
  }
}
