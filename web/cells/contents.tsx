import type { JSX } from "preact";
import type { CellState } from "../../functions/chain/states.ts";
import { type Heading, headingOf, plainText } from "../../functions/script/prose-lines.ts";
import { isProse } from "./numbering.ts";

export type Section = Heading & { readonly id: string };

const DEEPEST = 3;

/** Whether a workflow opens with a heading that serves as its title. */
export function hasOwnTitle(states: readonly CellState[]): boolean {
  return /^#(?!#)/.test(states[0]?.entry.cell.text ?? "");
}

/** The headings below the title. Each `id` is its cell's. */
export function sectionsOf(states: readonly CellState[]): Section[] {
  return states.slice(Number(hasOwnTitle(states))).filter(isProse).flatMap(({ entry }) =>
    String(entry.cell.args.markdown).split("\n").flatMap((line) => headingOf(line) ?? [])
      .filter(({ depth }) => depth <= DEEPEST)
      .map(({ depth, text }) => ({ id: entry.id, depth, text: plainText(text) || text }))
  );
}

type Props = { sections: readonly Section[]; prefix: string };

export function Contents({ sections, prefix }: Props): JSX.Element {
  const top = Math.min(...sections.map(({ depth }) => depth));
  return (
    <ol class="sections">
      {sections.map(({ id, depth, text }, index) => (
        <li key={index} style={{ "--depth": String(depth - top) }}>
          <a href={`#${prefix}${id}`}>{text}</a>
        </li>
      ))}
    </ol>
  );
}
