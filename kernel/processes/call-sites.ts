// V8 inlines a call only where it has always met the same code. So the commonest kinds of method in a model each get a
// call site to themselves, and the rest share one.

const OWN_SITES = 5;

/** The site for each of some functions. Those with the same source are of one kind. */
export function sitesFor(bodies: readonly (() => void)[]): Uint8Array {
  const kinds = new Map<string, { count: number; site: number }>();
  const kindOfEach = bodies.map((body) => {
    const source = String(body);
    let kind = kinds.get(source);
    if (kind === undefined) kinds.set(source, (kind = { count: 0, site: 0 }));
    kind.count++;
    return kind;
  });
  const commonest = [...kinds.values()].sort((a, b) => b.count - a.count).slice(0, OWN_SITES);
  commonest.forEach((kind, i) => (kind.site = i + 1));
  return Uint8Array.from(kindOfEach, ({ site }) => site);
}

export function callFromSite(site: number, body: () => unknown): unknown {
  if (site === 1) return body();
  if (site === 2) return body();
  if (site === 3) return body();
  if (site === 4) return body();
  if (site === 5) return body();
  return body();
}
