/** Each variable's changes as `time=value`, by path. Binary values lose their leading zeros. */
export function readVcd(text: string) {
  const [header, body] = text.split(/\$enddefinitions\s+\$end/);
  const scopes: string[] = [];
  const byCode = new Map<string, string[]>();
  const changes: Record<string, string[]> = {};
  for (const [keyword, ...words] of header.split("$end").map((command) => command.trim().split(/\s+/))) {
    if (keyword === "$scope") scopes.push(words[1]);
    if (keyword === "$upscope") scopes.pop();
    if (keyword === "$var") byCode.set(words[2], (changes[[...scopes, words[3]].join(".")] = []));
  }
  let time = 0;
  for (const line of body.split("\n").filter((line) => /^[^$]/.test(line))) {
    const [value, code] = line.includes(" ") ? line.slice(1).split(" ") : [line[0], line.slice(1)];
    if (value === "#") time = Number(code);
    else byCode.get(code)!.push(`${time}=${line[0] === "b" ? value.replace(/^0+(?=.)/, "") : value}`);
  }
  return { changes, end: time };
}
