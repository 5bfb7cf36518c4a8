/** Linux's error numbers on MIPS, by the C names without their E. */
// prettier-ignore
export const enum Errno {
  Perm = 1, NoEnt = 2, Srch = 3, Intr = 4, BadF = 9, Child = 10, Again = 11, NoMem = 12, Access = 13, Fault = 14,
  Exist = 17, NoDev = 19, NotDir = 20, IsDir = 21, Inval = 22, MFile = 24, NotTy = 25, FBig = 27, NoSpc = 28,
  SPipe = 29, Range = 34, NameTooLong = 78, NoSys = 89, NotEmpty = 93, TimedOut = 145,
}

/** Makes the system call that is under way fail. */
export class CallFailure extends Error {
  constructor(readonly errno: Errno) {
    super();
  }
}

const failures = new Map<Errno, CallFailure>();

export function fail(errno: Errno): never {
  // A new error would cost a stack trace, which is most of the time that a failing call takes.
  const failure = failures.get(errno) ?? new CallFailure(errno);
  failures.set(errno, failure);
  throw failure;
}
