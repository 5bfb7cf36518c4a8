/** Where a fault strikes: a byte of the guest's memory, or an element of the n-th declared variable. */
export type Site = { readonly address: number } | { readonly variable: number; readonly element: number };

/** A single bit flip, made when `instruction` instructions have retired. */
export interface Fault {
  readonly instruction: number;
  readonly site: Site;
  readonly bit: number;
}

/** A fault as the results show it. */
export interface PlannedFault extends Fault {
  /** As a fault list spells it. */
  readonly target: string;
  /** The register, `symbol+offset` or state path. */
  readonly location: string;
  /** The cells of a fault list's further columns. */
  readonly carried: readonly string[];
}

/** The runs of a campaign. */
export interface Plan {
  readonly size: number;
  /** The names of a fault list's further columns. */
  readonly carriedColumns: readonly string[];
  /** Tells it from other plans, when a campaign is resumed. */
  readonly identity: Readonly<Record<string, string | number>>;
  /** The faults of one run. They depend on nothing but its number. */
  faultsOf(run: number): readonly PlannedFault[];
}
