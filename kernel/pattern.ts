/** Tests names against a pattern in which `*` stands for any text, dots included, and `?` for any one character. */
export function patternMatcher(pattern: string): (name: string) => boolean {
  return (name) => {
    // On a mismatch only the last star needs to take more, which keeps this quadratic at worst.
    let [at, next, afterStar, starEnd] = [0, 0, -1, 0];
    while (at < name.length) {
      if (pattern[next] === "*") [afterStar, starEnd] = [++next, at];
      else if (pattern[next] === name[at] || pattern[next] === "?") [at, next] = [at + 1, next + 1];
      else if (afterStar < 0) return false;
      else [at, next] = [++starEnd, afterStar];
    }
    while (pattern[next] === "*") next++;
    return next === pattern.length;
  };
}
