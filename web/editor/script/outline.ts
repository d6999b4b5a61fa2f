/** Where the cells of a text are, whether or not it parses. */
import type { Draft } from "../../../functions/chain/draft.ts";
import type { Signature, Signatures } from "../../../functions/script/signature.ts";

export type Stretch = {
  readonly kind: "heading" | "prose" | "fence" | "command";
  readonly from: number;
  to: number;
  /** A fence's language, and the lines between its marks. */
  readonly tag?: string;
  code?: { readonly from: number; to: number };
};

/** The text's lines end in "\n", as CodeMirror's do. */
export function stretchesOf(text: string): Stretch[] {
  const stretches: Stretch[] = [];
  let ticks: string | undefined;
  let from = 0;
  for (const line of text.split("\n")) {
    const to = from + line.length;
    const last = stretches.at(-1);
    const fence = /^(`{3,})[ \t]*([^\s`]*)/.exec(line);
    if (ticks !== undefined && last !== undefined) {
      last.to = to;
      if (fence?.[2] === "" && line.startsWith(ticks)) {
        ticks = undefined;
      } else {
        last.code = { from: last.code?.from ?? from, to };
      }
    } else if (fence !== null) {
      stretches.push({ kind: "fence", from, to, tag: fence[2].toLowerCase() });
      ticks = fence[2] === "" ? undefined : fence[1];
    } else if (/^\s/.test(line) && (last?.kind === "command" || last?.kind === "prose")) {
      last.to = to;
    } else if (line.trim() !== "") {
      const kind = line[0] === "#" ? "heading" : /^[->]/.test(line) ? "prose" : "command";
      stretches.push({ kind, from, to });
    }
    from = to + 1;
  }
  return stretches;
}

export function stretchAt(text: string, offset: number): Stretch | undefined {
  return stretchesOf(text).find(({ from, to }) => from <= offset && offset <= to);
}

/** How many of a draft's cells stand in a text before an offset. The text may have moved on. */
export function cellsBefore({ entries }: Draft, text: string, offset: number): number {
  const before = text.slice(0, offset);
  let from = 0;
  let count = 0;
  entries.forEach(({ cell }, index) => {
    const own = cell.text.replace(/\r\n?/g, "\n");
    const at = before.indexOf(own, from);
    if (at !== -1) {
      from = at + own.length;
      count = index + 1;
    }
  });
  return count;
}

export function verbsOf(signatures: Signatures): Map<string, Signature> {
  const verbs = signatures.filter(({ forms }) => forms.length > 0).flatMap((signature) =>
    [signature.name, ...signature.aliases ?? []].map((verb) => [verb, signature] as const)
  );
  return new Map(verbs.sort(([one], [other]) => other.length - one.length));
}

/** Matches the verb with which a text starts. */
export function verbPattern(signatures: Signatures): RegExp {
  return new RegExp(`^\\s*(?:${[...verbsOf(signatures).keys()].join("|")})\\b`, "i");
}

/** The innermost command of a cell's text, and what follows its verb. */
export function commandIn(
  text: string,
  signatures: Signatures,
): { signature?: Signature; rest: string } {
  const inner = text.slice(text.includes("::") ? text.lastIndexOf("::") + 2 : 0);
  const verb = verbPattern(signatures).exec(inner)?.[0] ?? "";
  const signature = verbsOf(signatures).get(verb.trim().toLowerCase());
  return { signature, rest: inner.slice(verb.length) };
}
