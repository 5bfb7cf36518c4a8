import type { Ending } from "../guest/guest.js";
import { hex } from "../guest/program.js";
import type { Trap, TrapCause } from "../mips/traps.js";

type Cause = TrapCause | "division-by-zero";

/** As a shell on x86 or ARM numbers them, so that exit statuses read the same as under QEMU. */
const SIGILL = 4;
const SIGTRAP = 5;
const SIGBUS = 7;
const SIGFPE = 8;
const SIGSEGV = 11;

const CAUSES: Record<Cause, { signal: number; text: string }> = {
  "unmapped-access": { signal: SIGSEGV, text: "which is not mapped" },
  "forbidden-access": { signal: SIGSEGV, text: "which its page's permissions forbid" },
  "unaligned-access": { signal: SIGBUS, text: "which is not aligned" },
  "bus-error": { signal: SIGBUS, text: "which the bus refused" },
  "reserved-instruction": { signal: SIGILL, text: "a reserved or unsupported instruction" },
  overflow: { signal: SIGFPE, text: "an integer overflow" },
  "division-by-zero": { signal: SIGFPE, text: "a division by zero" },
  trap: { signal: SIGTRAP, text: "a trap instruction" },
  break: { signal: SIGTRAP, text: "a break instruction" },
};
const ACCESSES = { load: "a load from", store: "a store to", fetch: "an instruction fetch from" };

/** Compilers put these codes in `break` and trap instructions. */
const CODED_CAUSES: Readonly<Record<number, Cause | undefined>> = { 6: "overflow", 7: "division-by-zero" };

/** How a trap ends a Linux process. */
export function crashFrom(trap: Trap): Ending {
  const cause = CODED_CAUSES[codeOf(trap)] ?? trap.cause;
  const { signal, text } = CAUSES[cause];
  const { access } = trap;
  const message = access === undefined ? text : `${ACCESSES[access.kind]} ${hex(access.address)}, ${text}`;
  return { kind: "crashed", cause, message, status: 128 + signal };
}

function codeOf({ cause, word = 0 }: Trap): number {
  if (word >>> 26 !== 0) return 0;
  const [high, low] = [(word >> 16) & 0x3ff, (word >> 6) & 0x3ff];
  if (cause === "trap") return low;
  // Assemblers put a single code in the upper of a break's two fields.
  if (cause === "break") return high === 0 ? low : (low << 10) | high;
  return 0;
}
