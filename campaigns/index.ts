export * from "../kernel/index.js";

export type { Ending, Guest } from "../modules/guest/guest.js";
export type { Processor, ProcessorRegister } from "../modules/guest/processor.js";
export type { AddressRange, Permissions, Program, ProgramSymbol, Segment } from "../modules/guest/program.js";
export { LinuxProcess } from "../modules/linux/process.js";
export { PagedMemory } from "../modules/memory/paged-memory.js";
export { Ram, type RamOptions } from "../modules/memory/ram.js";
export { MipsCore, type MipsCoreOptions, type Supervisor } from "../modules/mips/core.js";
export type { Trap, TrapCause } from "../modules/mips/traps.js";

export { CorePlatform, type CorePlatformOptions } from "../platforms/core.js";
export type { Platform, PlatformFactory } from "../platforms/platform.js";

export { runCampaign } from "./engine/campaign.js";
export type { CampaignOptions } from "./engine/campaign-options.js";
export { type ListedTarget, listTargets, type TargetList } from "./engine/list-targets.js";
export { type NonOutcome, type Outcome, OUTCOMES } from "./engine/outcomes.js";
export { type ProgramRun, type RunOptions, runProgram } from "./engine/run-program.js";
export type { Interval } from "./engine/statistics.js";
export type { CampaignSummary } from "./engine/summary.js";
export type { ProgramOptions } from "./engine/workload.js";
export { loadProgram } from "./input/files.js";
export { exportCampaign, type ExportOptions } from "./report/export.js";
