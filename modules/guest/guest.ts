import type { Program } from "./program.js";

/** How a guest's run came to its end. */
export type Ending =
  | { readonly kind: "exited"; readonly status: number }
  | {
      readonly kind: "crashed";
      /** A short fixed name, such as `unmapped-access`. */
      readonly cause: string;
      readonly message: string;
      /** The exit status that a shell would show. */
      readonly status: number;
    }
  | { readonly kind: "detected"; readonly cause: string };

/** A platform's whole view of the world outside it: what to run, and where output and the ending go. */
export interface Guest {
  readonly program: Program;
  readonly args: readonly string[];
  /** False when processors must interpret every instruction. */
  readonly translate: boolean;
  /** Emits bytes on a named stream: `stdout`, `stderr`, or one of the platform's own. They are not kept after the call. */
  write(stream: string, bytes: Uint8Array): void;
  /** Ends the run. */
  end(ending: Ending): void;
}
