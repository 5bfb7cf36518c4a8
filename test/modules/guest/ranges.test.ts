import fc from "fast-check";
import { expect, test } from "vitest";
import { codeAndData } from "../../../modules/guest/elf-sections.js";
import { type AddressRange, without } from "../../../modules/guest/program.js";

const bytesOf = (ranges: readonly AddressRange[]) =>
  ranges.flatMap(({ address, size }) => Array.from({ length: size }, (_, i) => address + i));

test("a range without some holes has just the bytes outside them", () => {
  const range = fc.record({ address: fc.nat(40), size: fc.nat(20) });
  fc.assert(
    fc.property(range, fc.array(range, { maxLength: 4 }), (whole, holes) => {
      expect(bytesOf(without([whole], holes))).toEqual(bytesOf([whole]).filter((at) => !bytesOf(holes).includes(at)));
    }),
  );
});

test("a table among the instructions is data", () => {
  const text = { address: 0x100, size: 0x40, type: 1, flags: 6, nameOffset: 0, fileOffset: 0, link: 0 };
  const symbols = [
    { name: "main", kind: "function", address: 0x100, size: 0x10 },
    { name: "table", kind: "object", address: 0x110, size: 5 },
  ] as const;
  expect(codeAndData([text], symbols)).toEqual({
    code: [
      { address: 0x100, size: 0x10 },
      { address: 0x118, size: 0x28 },
    ],
    data: [{ address: 0x110, size: 5 }],
  });
});
