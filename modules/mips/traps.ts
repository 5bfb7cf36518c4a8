export type AccessKind = "load" | "store" | "fetch";

export type TrapCause =
  | "unmapped-access"
  | "forbidden-access"
  | "unaligned-access"
  | "bus-error"
  | "reserved-instruction"
  | "overflow"
  | "trap"
  | "break";

/** Why an instruction could not complete. It has changed nothing. */
export interface Trap {
  readonly cause: TrapCause;
  /** The memory access that failed, if one did. */
  readonly access?: { readonly kind: AccessKind; readonly address: number };
  /** The instruction, unless it could not be fetched. */
  readonly word?: number;
}
