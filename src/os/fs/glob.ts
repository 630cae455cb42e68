// Wildcards in file names.

/** glob(3) for one name. It backtracks to the last `*` only, so no pattern takes long. */
export function globMatcher(pattern: string): (name: string) => boolean {
  const tokens = pattern.match(/\[[!^]?[^\]]{1,64}\]|./gsu)!;
  const accepts = (token: string, character: string) => {
    if (!token.endsWith("]") || token.length === 1) return token === "?" || token === character;
    const negated = token[1] === "!" || token[1] === "^";
    const ranges = [...token.slice(negated ? 2 : 1, -1).matchAll(/(.)(?:-(.))?/gsu)];
    return negated !== ranges.some(([, low, high = low]) => low <= character && character <= high);
  };
  return (name) => {
    if (name.startsWith(".") && tokens[0] !== ".") return false;
    const characters = [...name];
    let token = 0;
    let at = 0;
    let star = -1;
    let resumeAt = 0;
    while (at < characters.length) {
      if (tokens[token] === "*") {
        star = token++;
        resumeAt = at;
      } else if (token < tokens.length && accepts(tokens[token], characters[at])) {
        token++;
        at++;
      } else if (star >= 0) {
        token = star + 1;
        at = ++resumeAt;
      } else return false;
    }
    return tokens.slice(token).every((rest) => rest === "*");
  };
}
