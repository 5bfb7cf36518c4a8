import { PAGE_SIZE } from "../../../kernel/state/arena.js";
import { USER_ID } from "../calls.js";
import { EPOCH } from "../clocks.js";
import type { UserMemory } from "../user-memory.js";
import { isStream } from "./descriptors.js";
import type { Node } from "./file-system.js";

const enum FileType {
  Pipe = 1,
  Device = 2,
  Folder = 4,
  File = 8,
}
const DEVICE_NUMBER = 1;
const BASIC_FIELDS = 0x7ff;
const STATX_WORDS = 64;

export const inodeOf = (node: number): number => node + 1;

export function typeOf(node: Readonly<Node>): FileType {
  if (isStream(node)) return FileType.Pipe;
  return node.kind === "file" ? FileType.File : node.kind === "folder" ? FileType.Folder : FileType.Device;
}

const modeOf = (node: Readonly<Node>): number => (typeOf(node) << 12) | node.mode;
const sectorsOf = ({ size }: Readonly<Node>): number => Math.ceil(size / PAGE_SIZE) * (PAGE_SIZE / 512);

/** The words of a `struct stat64`. Every file has the time at which the simulation begins. */
export function stat64(memory: UserMemory, number: number, node: Readonly<Node>): number[] {
  return [
    [DEVICE_NUMBER, 0, 0, 0, ...memory.split(inodeOf(number)), modeOf(node), 1, USER_ID, USER_ID, 0, 0, 0, 0],
    [...memory.split(node.size), EPOCH, 0, EPOCH, 0, EPOCH, 0, PAGE_SIZE, 0, ...memory.split(sectorsOf(node))],
  ].flat();
}

/** The same as a `struct statx`. */
export function statx(memory: UserMemory, number: number, node: Readonly<Node>): number[] {
  const time = [...memory.split(EPOCH), 0, 0];
  const words = [
    [BASIC_FIELDS, PAGE_SIZE, 0, 0, 1, USER_ID, USER_ID, memory.bigEndian ? modeOf(node) << 16 : modeOf(node)],
    [inodeOf(number), node.size, sectorsOf(node), 0].flatMap((value) => memory.split(value)),
    [...time, ...time, ...time, ...time, 0, 0, 0, DEVICE_NUMBER],
  ].flat();
  return Array.from({ length: STATX_WORDS }, (_, i) => words.at(i) ?? 0);
}
