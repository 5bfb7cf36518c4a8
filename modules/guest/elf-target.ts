import type { ElfFile } from "./elf-file.js";

const MACHINE_MIPS = 8;
const OTHER_MACHINES: Readonly<Record<number, string | undefined>> = {
  2: "SPARC",
  3: "x86",
  20: "PowerPC",
  21: "64-bit PowerPC",
  22: "IBM Z",
  40: "ARM",
  62: "x86-64",
  83: "AVR",
  94: "Xtensa",
  183: "AArch64",
  243: "RISC-V",
  258: "LoongArch",
};

const FLAG_N32 = 0x20;
const FLAG_WIDE_FLOAT = 0x200;
const FLAG_NAN_2008 = 0x400;
const FLAG_MICROMIPS = 0x02000000;
const FLAG_MIPS16 = 0x04000000;
const RELEASE_6_ARCHITECTURES = [9, 10];

const ABI_FLAGS_SIZE = 24;
/** Of -mfp64, with and without odd single-precision registers. */
const WIDE_FLOAT_ABIS = [6, 7];

const COMPILER = "mipsel-linux-gnu-gcc";

/** Refuses a file that was built for anything but 32-bit MIPS, saying what it is and how to build one that runs. */
export function checkTarget(elf: ElfFile): void {
  const machine = elf.half(18);
  if (machine !== MACHINE_MIPS) {
    const name = OTHER_MACHINES[machine] ?? `ELF machine ${machine}`;
    throw elf.refuse(`is not a MIPS program: it is built for ${name}. Compile it with ${COMPILER} -static.`);
  }
  const rebuild = (what: string, flags: string): Error =>
    elf.refuse(`is ${what}, which deltasim does not run. Compile it with ${COMPILER} -static ${flags}.`);
  const elfClass = elf.bytes[4];
  if (elfClass !== 1 && elfClass !== 2) throw elf.damaged("its class is neither 32-bit nor 64-bit");
  const flags = elf.word(36);
  if (elfClass === 2 || flags & FLAG_N32) throw rebuild("a 64-bit MIPS program", "-mabi=32 -march=mips32r2");
  if (RELEASE_6_ARCHITECTURES.includes(flags >>> 28)) throw rebuild("a MIPS release 6 program", "-march=mips32r2");
  if (flags & FLAG_MICROMIPS) throw rebuild("a microMIPS program", "-mno-micromips");
  if (flags & FLAG_MIPS16) throw rebuild("a MIPS16 program", "-mno-mips16");
  if (flags & FLAG_NAN_2008) throw rebuild("built for the NaNs of IEEE 754-2008", "-mnan=legacy");
}

/** `abiFlags` is where that record lies in the file, if it has one. */
export function needsWideFloat(elf: ElfFile, abiFlags: number | undefined): boolean {
  if (abiFlags === undefined) return (elf.word(36) & FLAG_WIDE_FLOAT) !== 0;
  elf.require(abiFlags, ABI_FLAGS_SIZE, "the record of ABI flags");
  return WIDE_FLOAT_ABIS.includes(elf.bytes[abiFlags + 7]);
}
