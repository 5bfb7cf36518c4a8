import { messageOf, UsageError } from "../../kernel/errors.js";
import { ns } from "../../kernel/time.js";
import { KERNEL_SPACE } from "../../modules/mips/memory-port.js";
import { BarePlatform } from "../../platforms/bare.js";
import { CorePlatform } from "../../platforms/core.js";
import type { PlatformFactory } from "../../platforms/platform.js";
import { sha256 } from "../engine/hash.js";
import { readUserFile } from "./files.js";
import { suggestion } from "./suggest.js";

/** A built-in platform's name, the path of a platform file, or a function that builds one. */
export type PlatformChoice = string | PlatformFactory;

export interface LoadedPlatform {
  readonly build: PlatformFactory;
  /** Tells it from other platforms, when a campaign is resumed. */
  readonly identity: string;
}

const bare: PlatformFactory = (simulation, guest) => {
  const { program, args, environment, files } = guest;
  if (args.length + environment.length + files.length > 0)
    throw new UsageError(`${program.name} runs as firmware, which has no arguments, --env or --file.`);
  return new BarePlatform(simulation, "bare", guest);
};

// No process has kernel addresses, so a program that starts at one is firmware.
const core: PlatformFactory = (simulation, guest) =>
  guest.program.entry >= KERNEL_SPACE ? bare(simulation, guest) : new CorePlatform(simulation, "core", guest);

bare.resolution = core.resolution = ns(1);

const BUILT_IN = new Map(Object.entries({ core, bare }));

export async function loadPlatform(choice: PlatformChoice): Promise<LoadedPlatform> {
  if (typeof choice === "function") return { build: choice, identity: sha256(String(choice)) };
  const builtIn = BUILT_IN.get(choice);
  if (builtIn !== undefined) return { build: builtIn, identity: choice };
  if (!/\.m?[jt]s$/.test(choice)) {
    const names = [...BUILT_IN.keys()];
    throw new UsageError(
      `There is no platform named "${choice}".${suggestion(choice, names)} Give ${names.join(", ")} or the path of a .ts or .js file.`,
    );
  }
  const identity = sha256(readUserFile(choice, "platform file"));
  const build = await importDefault(choice);
  if (typeof build !== "function" || String(build).startsWith("class")) {
    throw new UsageError(
      `${choice} must export a function that builds the platform: ` +
        `export default (simulation, guest) => new MySoc(simulation, "soc", guest);`,
    );
  }
  return { build: build as PlatformFactory, identity };
}

async function importDefault(path: string): Promise<unknown> {
  const { importModule } = await import("./import-module.js");
  try {
    return (await importModule(path)).default;
  } catch (error) {
    throw new UsageError(`Cannot load ${path}: ${messageOf(error)}`, { cause: error });
  }
}
