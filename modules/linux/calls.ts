export const FIRST_CALL = 4000;

/** The o32 system calls that are emulated, numbered from `FIRST_CALL`. */
// prettier-ignore
export const CALL_NUMBERS = {
  exit: 1, read: 3, write: 4, open: 5, close: 6, waitpid: 7, creat: 8, unlink: 10, chdir: 12, time: 13, chmod: 15,
  lseek: 19, getpid: 20, getuid: 24, alarm: 27, pause: 29, access: 33, sync: 36, kill: 37, rename: 38, mkdir: 39,
  rmdir: 40, dup: 41, times: 43, brk: 45, getgid: 47, geteuid: 49, getegid: 50, ioctl: 54, fcntl: 55, umask: 60,
  dup2: 63, getppid: 64, getpgrp: 65, getrlimit: 76, getrusage: 77, gettimeofday: 78, readlink: 85, mmap: 90,
  munmap: 91, truncate: 92, ftruncate: 93, fchmod: 94, setitimer: 104, getitimer: 105, wait4: 114, sysinfo: 116,
  fsync: 118, uname: 122, mprotect: 125, llseek: 140, msync: 144, readv: 145, writev: 146, cacheflush: 147,
  fdatasync: 152, sched_yield: 162, nanosleep: 166, mremap: 167, rt_sigreturn: 193, rt_sigaction: 194,
  rt_sigprocmask: 195, rt_sigpending: 196, rt_sigsuspend: 199, pread64: 200, pwrite64: 201, getcwd: 203,
  sigaltstack: 206, mmap2: 210, truncate64: 211, ftruncate64: 212, stat64: 213, lstat64: 214, fstat64: 215,
  madvise: 218, getdents64: 219, fcntl64: 220, gettid: 222, tkill: 236, futex: 238, sched_getaffinity: 240,
  exit_group: 246, set_tid_address: 252, clock_gettime: 263, clock_getres: 264, clock_nanosleep: 265, tgkill: 266,
  set_thread_area: 283, openat: 288, mkdirat: 289, fstatat64: 293, unlinkat: 294, renameat: 295, readlinkat: 298,
  faccessat: 300, dup3: 327, prlimit64: 338, getrandom: 353, statx: 366, clock_gettime64: 403,
  clock_getres_time64: 406, clock_nanosleep_time64: 407,
} as const;

/** Takes its arguments unsigned, and returns its result, or nothing if it has seen to the registers itself. */
export type Call = (...args: number[]) => number | undefined;

export type Calls = Partial<Record<keyof typeof CALL_NUMBERS, Call>>;

export const PROCESS_ID = 100;
export const USER_ID = 1000;

export const succeed = (): number => 0;
