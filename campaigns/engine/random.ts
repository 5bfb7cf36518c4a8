import { createHash } from "node:crypto";
import { uniformInt } from "pure-rand/distribution/uniformInt";
import { xoroshiro128plusFromState } from "pure-rand/generator/xoroshiro128plus";

/** Draws uniformly from 0 up to `bound`, exclusive. */
export type Draw = (bound: number) => number;

/** The random numbers of one numbered stream of a seed. No stream depends on another having been drawn. */
export function randomStream(seed: number, stream: number): Draw {
  const digest = createHash("sha256").update(`${seed}/${stream}`).digest();
  const generator = xoroshiro128plusFromState([0, 4, 8, 12].map((offset) => digest.readInt32LE(offset)));
  return (bound) => uniformInt(generator, 0, bound - 1);
}
