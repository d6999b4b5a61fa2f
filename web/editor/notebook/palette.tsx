import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { nearest } from "../../../functions/chain/suggest.ts";
import type { Signature, Signatures } from "../../../functions/script/signature.ts";
import { Sheet } from "../../controls/sheet.tsx";
import { useSession } from "../context.ts";
import { emptyForm, labelOf } from "../forms/filled.ts";
import { AS_TYPED } from "../forms/pickers.tsx";
import { Help } from "../help.tsx";
import type { Sketch } from "../session/sketch.ts";

type Item = {
  readonly name: string;
  readonly words: readonly string[];
  readonly family: string;
  readonly summary: string;
  readonly content: Sketch["content"];
};

type Props = { onChoose(content: Sketch["content"]): void; onClose(): void };

const WRITING: readonly Item[] = [
  {
    name: "text",
    words: ["prose", "markdown"],
    summary: "A paragraph, in Markdown.",
    content: ">",
  },
  { name: "heading", words: ["title"], summary: "Starts a section, and a slide.", content: "#" },
  { name: "command", words: [], summary: "Any line of a workflow, typed.", content: "" },
].map((item) => ({ ...item, family: "writing" }));

function itemsOf(signature: Signature, signatures: Signatures): Item[] {
  const { name, aliases = [], fences = [], forms, family = "other", help: { summary } } = signature;
  const content = fences.length > 0
    ? `\`\`\`${fences[0]}\n\n\`\`\``
    : emptyForm(signature, signatures);
  const isWritten = forms.length > 0 || fences.length > 0;
  return isWritten ? [{ name, words: [...aliases, ...fences], family, summary, content }] : [];
}

/** Those whose name fits come first, then those whose summary does, then a likely misspelling. */
function search(items: readonly Item[], query: string): Item[] {
  const text = query.trim().toLowerCase();
  const meant = nearest(text, items.map(({ name }) => name));
  const tests: ((item: Item) => boolean)[] = [
    ({ name }) => name === text,
    ({ name, words }) => [name, ...words].some((word) => word.startsWith(text)),
    ({ name }) => name.includes(text),
    ({ summary }) => text.split(/\s+/).every((word) => summary.toLowerCase().includes(word)),
    ({ name }) => name === meant,
  ];
  return [...new Set(tests.flatMap((test) => items.filter(test)))];
}

export function Palette({ onChoose, onClose }: Props): JSX.Element {
  const [query, setQuery] = useState("");
  const { signatures } = useSession();
  const all = useMemo(
    () => [...WRITING, ...signatures.flatMap((one) => itemsOf(one, signatures))],
    [],
  );
  const items = search(all, query);
  const families = Map.groupBy(items, ({ family }) => query.trim() === "" ? family : "matches");
  return (
    <Sheet title="Add a cell" onClose={onClose}>
      <div class="palette">
        <input
          type="search"
          aria-label="Search the commands"
          placeholder="Search the commands"
          // On a phone the keyboard would hide the list.
          autofocus={matchMedia("(hover: hover)").matches}
          {...AS_TYPED}
          value={query}
          onInput={(event) => setQuery(event.currentTarget.value)}
          onKeyDown={(event) => {
            if (event.key === "Enter" && !event.isComposing && items.length > 0) {
              event.preventDefault();
              onChoose(items[0].content);
            }
          }}
        />
        {items.length === 0 && (
          <p class="quiet">No command fits. Try another word, such as “join”.</p>
        )}
        {[...families].map(([family, members]) => (
          <section key={family}>
            <h3>{labelOf(family)}</h3>
            {members.map(({ name, summary, content }) => (
              <button
                key={name}
                type="button"
                data-command={name}
                onClick={() => onChoose(content)}
              >
                <strong>{name}</strong> <Help text={summary} />
              </button>
            ))}
          </section>
        ))}
      </div>
    </Sheet>
  );
}
