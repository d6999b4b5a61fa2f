/** Lays a workflow out in one way. Every cell keeps its key, and every comment stays. */
import { canonical } from "../chain/canonical.ts";
import type { Draft } from "../chain/draft.ts";
import type { Cell } from "../chain/objects.ts";
import { ProblemError } from "../chain/problem.ts";
import { printInvocation } from "./invocation.ts";
import { parseCell } from "./parse.ts";
import { printScript } from "./print.ts";
import { signatureNamed, type Signatures } from "./signature.ts";

const LONGEST_LINE = 100;

function meansTheSame(text: string, cell: Cell, signatures: Signatures): boolean {
  try {
    const { command, args } = parseCell(text, signatures);
    return command === cell.command && canonical(args) === canonical(cell.args);
  } catch (error) {
    if (error instanceof ProblemError) {
      return false;
    }
    throw error;
  }
}

/** Prose, code and the line breaks of a long command are their author's. */
function layOutCell(cell: Cell, signatures: Signatures): string {
  const { text } = cell;
  const hasVerb = (signatureNamed(signatures, cell.command)?.forms.length ?? 0) > 0;
  if (!hasVerb || text.startsWith("`")) {
    return text;
  }
  const trimmed = text.replace(/[ \t]+$/gm, "");
  const candidates = [trimmed.replace(/^[ \t]+/gm, "  "), trimmed];
  if (!/[\r\n]/.test(text)) {
    // A slide mark or a comment starts at the first sign without which the cell means the same.
    const start = [...trimmed.matchAll(/#|(?<=\s)[+-](?=$|\s+#)/g)].map(({ index }) => index)
      .find((index) => meansTheSame(trimmed.slice(0, index), cell, signatures));
    const printed = printInvocation(cell, signatures);
    if (printed.length <= Math.max(LONGEST_LINE, text.length)) {
      candidates.unshift(
        start === undefined
          ? printed
          : printed + (trimmed[start] === "#" ? "  " : " ") + trimmed.slice(start),
      );
    }
  }
  return candidates.find((candidate) => meansTheSame(candidate, cell, signatures)) ?? text;
}

function layOutGap(gap: string, newline: string): string {
  const lines = gap.replace(/[ \t]+$/gm, "").replace(/\r\n?/g, "\n");
  return lines.replace(/\n{3,}/g, "\n\n").replaceAll("\n", newline);
}

export function layOut(draft: Draft, signatures: Signatures): string {
  const newline = /\r\n/.test(printScript(draft)) ? "\r\n" : "\n";
  const entries = draft.entries.map((entry, index) => ({
    ...entry,
    cell: { ...entry.cell, text: layOutCell(entry.cell, signatures) },
    gap: index === 0
      ? layOutGap(entry.gap ?? "", newline).replace(/^[\r\n]+/, "")
      : layOutGap(entry.gap ?? "\n", newline),
  }));
  const end = layOutGap(draft.end, newline).trimEnd() + (entries.length > 0 ? newline : "");
  return printScript({ ...draft, entries, end });
}
