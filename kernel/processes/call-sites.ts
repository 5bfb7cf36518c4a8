// V8 inlines a call only where it has always met the same code. So the commonest kinds of method in a model each get a
// call site to themselves, and the rest share one.

const OWN_SITES = 5;

/** The site for each of some functions. Those with the same source are of one kind. */
export function sitesFor(bodies: readonly (() => void)[]): Uint8Array {
  const kinds = bodies.map(String);
  const counts = new Map<string, number>();
  for (const kind of kinds) counts.set(kind, (counts.get(kind) ?? 0) + 1);
  const commonest = [...counts]
    .sort(([, a], [, b]) => b - a)
    .slice(0, OWN_SITES)
    .map(([kind]) => kind);
  return Uint8Array.from(kinds, (kind) => commonest.indexOf(kind) + 1);
}

export function callFromSite(site: number, body: () => void): void {
  if (site === 1) body();
  else if (site === 2) body();
  else if (site === 3) body();
  else if (site === 4) body();
  else if (site === 5) body();
  else body();
}
