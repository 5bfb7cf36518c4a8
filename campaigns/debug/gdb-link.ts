import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { describeFileError, UsageError } from "../../kernel/errors.js";

/** A debugger can read and change all of the guest, so only this machine may connect. */
const LOOPBACK = "127.0.0.1";
export const LARGEST_PACKET = 0x4000;
const INTERRUPT = "\x03";
/** What may come between packets: acknowledgements and interrupts. */
const FILLER = /^[^$#\w]*/;

function checksumOf(text: string): string {
  const sum = Buffer.from(text, "latin1").reduce((total, byte) => total + byte, 0);
  return (sum & 0xff).toString(16).padStart(2, "0");
}

/** The packets of GDB's remote protocol, over one connection. */
export class GdbLink {
  /** Set when the user presses Ctrl-C in the debugger. */
  interrupted = false;
  closed = false;
  acknowledges = true;
  private received = "";
  private readonly packets: string[] = [];
  private arrived: (() => void) | undefined;

  private constructor(private readonly socket: Socket) {
    socket.setNoDelay().setEncoding("latin1");
    socket.on("data", (text: string) => this.take(text));
    // A connection that breaks also closes.
    socket.on("error", () => undefined);
    socket.on("close", () => {
      this.closed = true;
      this.arrived?.();
    });
  }

  /** Waits for a debugger. Port 0 takes any that is free. */
  static async accept(port: number, onListening: (port: number) => void): Promise<GdbLink> {
    const server = createServer().listen(port, LOOPBACK);
    server.maxConnections = 1;
    try {
      await once(server, "listening");
    } catch (error) {
      throw new UsageError(`Cannot listen for GDB on port ${port}: ${describeFileError(error)}. Choose another.`);
    }
    onListening((server.address() as AddressInfo).port);
    const [socket] = (await once(server, "connection")) as [Socket];
    server.close();
    return new GdbLink(socket);
  }

  /** Undefined once the debugger has gone. */
  async next(): Promise<string | undefined> {
    while (this.packets.length === 0 && !this.closed) await new Promise<void>((resolve) => (this.arrived = resolve));
    return this.packets.shift();
  }

  send(packet: string): void {
    if (!this.closed) this.socket.write(`$${packet}#${checksumOf(packet)}`, "latin1");
  }

  close(): void {
    this.socket.destroySoon();
  }

  private take(text: string): void {
    this.received += text;
    for (;;) {
      const filler = FILLER.exec(this.received)?.[0] ?? "";
      if (filler.includes(INTERRUPT)) this.interrupted = true;
      this.received = this.received.slice(filler.length);
      const match = /^\$([^#]*)#(..)/s.exec(this.received);
      if (match === null) break;
      const [whole, packet, checksum] = match;
      const intact = checksum.toLowerCase() === checksumOf(packet);
      this.received = this.received.slice(whole.length);
      if (this.acknowledges) this.socket.write(intact ? "+" : "-");
      if (intact) this.packets.push(packet);
    }
    // Whatever else talks to the port, such as a web page, is no debugger.
    if (/^[^$]/.test(this.received) || this.received.length > 2 * LARGEST_PACKET) this.socket.destroy();
    this.arrived?.();
  }
}
