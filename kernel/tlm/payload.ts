export type Command = "read" | "write" | "ignore";

/** `address-error` is for an address where nothing lies; `command-error` for an access that the target forbids. */
export type ResponseStatus =
  "ok" | "incomplete" | "generic-error" | "address-error" | "command-error" | "burst-error" | "byte-enable-error";

/** A memory-mapped transaction. Initiators reuse theirs, so a target must copy what it wants to keep. */
export class Payload {
  response: ResponseStatus = "incomplete";
  /** Marks a read as an instruction fetch. */
  fetch = false;

  constructor(
    public command: Command = "ignore",
    public address = 0,
    /** The bytes to write, or the room for those read, in address order. */
    public data: Uint8Array = new Uint8Array(0),
  ) {}
}
