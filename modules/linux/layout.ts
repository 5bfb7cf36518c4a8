/** Just under 0x80000000, where no single flip of a program's own addresses leads. */
export const STACK_TOP = 0x7fff0000;
export const STACK_SIZE = 8 * 2 ** 20;
export const STACK_BOTTOM = STACK_TOP - STACK_SIZE;
/** `mmap` works down from here. */
export const MAPPINGS_TOP = 0x77f00000;
export const LOWEST_MAPPING = 0x10000;
/** The code that a signal handler returns to. */
export const SIGNAL_RETURN = 0x7fff7000;
export const USER_TOP = 0x7fff8000;
