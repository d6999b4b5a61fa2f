/** The little language in which a signature states its syntax: `{name} [on {keys}]`. */
export type Part =
  | { readonly word: string }
  | { readonly parameter: string }
  | { readonly optional: readonly Part[] };

export function parseForm(form: string): Part[] {
  const open: Part[][] = [[]];
  for (const [token] of form.matchAll(/[[\]]|[^\s[\]]+/g)) {
    if (token === "[") {
      open.push([]);
      continue;
    }
    const part: Part = token === "]"
      ? { optional: open.pop() ?? [] }
      : token.startsWith("{")
      ? { parameter: token.slice(1, -1) }
      : { word: token };
    open[open.length - 1].push(part);
  }
  return open[0];
}

/** The words that may come first in these parts, and so end a list before them. */
export function leadingWords(parts: readonly Part[]): string[] {
  const [first, ...rest] = parts;
  if (first === undefined || "parameter" in first) {
    return [];
  }
  return "word" in first ? [first.word] : [...leadingWords(first.optional), ...leadingWords(rest)];
}

/** The parameters in these parts; with `all`, those that may be left out too. */
export function parametersIn(parts: readonly Part[], all: boolean): string[] {
  return parts.flatMap((part) => {
    if ("optional" in part) {
      return all ? parametersIn(part.optional, all) : [];
    }
    return "parameter" in part ? [part.parameter] : [];
  });
}

/** The first form that has a place for every given parameter, and needs no other. */
export function formFor(forms: readonly string[], given: readonly string[]): Part[] | undefined {
  return forms.map(parseForm).find((parts) =>
    parametersIn(parts, false).every((name) => given.includes(name)) &&
    given.every((name) => parametersIn(parts, true).includes(name))
  );
}
