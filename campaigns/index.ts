export * from "../kernel/index.js";

export { Firmware } from "../modules/bare/firmware.js";
export type { Ending, Guest, GuestFile } from "../modules/guest/guest.js";
export type {
  Disassembly,
  GdbRegisters,
  Inspector,
  RetiredInstruction,
  Watchpoint,
} from "../modules/guest/inspector.js";
export type { Processor, ProcessorRegister } from "../modules/guest/processor.js";
export type { AddressRange, Permissions, Program, ProgramSymbol, Segment } from "../modules/guest/program.js";
export { LinuxProcess } from "../modules/linux/process.js";
export { PagedMemory } from "../modules/memory/paged-memory.js";
export { Ram, type RamOptions } from "../modules/memory/ram.js";
export { MipsCore, type MipsCoreOptions, type Supervisor } from "../modules/mips/core.js";
export type { Trap, TrapCause } from "../modules/mips/traps.js";
export { type MappedRegister, registerMap } from "../modules/peripherals/register-map.js";
export { Uart } from "../modules/peripherals/uart.js";

export { BarePlatform, type BarePlatformOptions } from "../platforms/bare.js";
export { CorePlatform, type CorePlatformOptions } from "../platforms/core.js";
export type { Platform, PlatformFactory } from "../platforms/platform.js";

export { disassembleProgram, type ListedInstruction, type ListingOptions } from "./debug/listing.js";
export { runCampaign } from "./engine/campaign.js";
export type { CampaignOptions } from "./engine/campaign-options.js";
export { type ListedTarget, listTargets, type TargetList } from "./engine/list-targets.js";
export { type NonOutcome, type Outcome, OUTCOMES } from "./engine/outcomes.js";
export { type ProgramRun, type RunOptions, runProgram } from "./engine/run-program.js";
export type { Interval } from "./engine/statistics.js";
export type { CampaignSummary } from "./engine/summary.js";
export type { ProgramOptions } from "./engine/workload.js";
export { loadProgram } from "./input/files.js";
export type { InputReader } from "./input/standard-input.js";
export { exportCampaign, type ExportOptions } from "./report/export.js";
