/** A mistake in usage or input. The message names the cause and is shown to the user as it is. */
export class UsageError extends Error {
  override name = "UsageError";
}

/** A mistake in how a model is put together or uses the kernel. */
export class ModelError extends UsageError {
  override name = "ModelError";
}

/** Processes kept waking each other without time advancing. */
export class ZeroDelayLoopError extends ModelError {
  override name = "ZeroDelayLoopError";
}

/** An exception thrown by a process, which is kept as `cause`. */
export class ProcessError extends Error {
  override name = "ProcessError";

  constructor(
    readonly process: string,
    time: string,
    cause: unknown,
  ) {
    super(`${process} failed at ${time}: ${messageOf(cause)}`, { cause });
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
