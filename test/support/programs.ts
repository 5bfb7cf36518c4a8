import { parseElf } from "../../modules/guest/elf.js";
import { assemble } from "./assembler.js";

export const TEXT = 0x401000;
export const DATA = 0x500000;
export const DATA_SIZE = 0x2000;

/** Exits with the status in a0. */
export const EXIT = "li v0, 4001; syscall";
/** Prints bytes from the start of the data. */
export const print = (size: number) => `li v0, 4004; li a0, 1; li a1, data; li a2, ${size}; syscall`;

export interface ElfOptions {
  bigEndian?: boolean;
  data?: Uint8Array;
  writableCode?: boolean;
}

/** An executable of two segments. The label `data` names the second, and every label becomes a symbol. */
export function buildElf(source: string, { bigEndian = false, data, writableCode = false }: ElfOptions = {}) {
  const { words, labels } = assemble(source, TEXT, { data: DATA });
  const pack = (size: 2 | 4, values: number[]) => {
    const bytes = Buffer.alloc(size * values.length);
    values.forEach((value, i) => bytes[bigEndian ? "writeUIntBE" : "writeUIntLE"](value, size * i, size));
    return bytes;
  };
  const padded = (bytes: Uint8Array, size: number) => Buffer.concat([bytes], size);
  const code = padded(pack(4, words), Math.ceil(words.length / 1024) * 4096);
  const names = `\0${Object.keys(labels).join("\0")}\0`;
  const symbols = Buffer.concat(
    Object.entries(labels).flatMap(([name, address]) => [
      pack(4, [names.indexOf(`\0${name}\0`) + 1, address, name === "data" ? DATA_SIZE : 0]),
      pack(2, [0, 1]),
    ]),
  );
  const dataAt = 4096 + code.length;
  const symbolsAt = dataAt + DATA_SIZE;
  const head = Buffer.concat([
    padded(Buffer.from([0x7f, 0x45, 0x4c, 0x46, 1, bigEndian ? 2 : 1, 1]), 16),
    pack(2, [2, 8]),
    pack(4, [1, TEXT, 52, 116, 0x70001000]),
    pack(2, [52, 32, 2, 40, 5, 0]),
    pack(4, [1, 4096, TEXT, TEXT, code.length, code.length, writableCode ? 7 : 5, 4096]),
    pack(4, [1, dataAt, DATA, DATA, DATA_SIZE, DATA_SIZE, 6, 4096]),
    pack(4, [0, 0, 0, 0, 0, 0, 0, 0, 0, 0]),
    pack(4, [0, 1, 6, TEXT, 4096, 4 * words.length, 0, 0, 4, 0]),
    pack(4, [0, 1, 3, DATA, dataAt, DATA_SIZE, 0, 0, 4, 0]),
    pack(4, [0, 2, 0, 0, symbolsAt, symbols.length, 4, 0, 4, 16]),
    pack(4, [0, 3, 0, 0, symbolsAt + symbols.length, names.length, 0, 0, 1, 0]),
  ]);
  return Buffer.concat([padded(head, 4096), code, padded(data ?? Buffer.of(), DATA_SIZE), symbols, Buffer.from(names)]);
}

export const programOf = (source: string, options?: ElfOptions) => parseElf(buildElf(source, options), "test.elf");
