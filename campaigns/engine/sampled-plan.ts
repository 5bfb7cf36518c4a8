import type { FaultSpace } from "./fault-space.js";
import type { Plan } from "./faults.js";
import { sha256 } from "./hash.js";
import { randomStream } from "./random.js";
import type { TargetCatalog } from "./targets.js";

/** One flip a run, uniform over bits × instructions, drawn with replacement. */
export function sampledPlan(
  catalog: TargetCatalog,
  space: FaultSpace,
  instructions: number,
  samples: number,
  seed: number,
): Plan {
  return {
    size: samples,
    carriedColumns: [],
    identity: { samples, seed, targets: sha256(JSON.stringify(space.extents)) },
    faultsOf(run) {
      const draw = randomStream(seed, run);
      const instruction = draw(instructions);
      const { site, bit } = space.bitAt(draw(space.bits));
      return [{ instruction, site, bit, ...catalog.describe(site), carried: [] }];
    },
  };
}
