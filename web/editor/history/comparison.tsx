/** Two revisions, cell by cell: what changed in the text, and what came of that in the outputs. */
import type { JSX } from "preact";
import { counted } from "../../../functions/chain/counted.ts";
import { type CellChange, diffDrafts, diffLines } from "../../../functions/chain/diff.ts";
import type { Artifact } from "../../../functions/chain/states.ts";
import { InView } from "../../cells/in-view.tsx";
import type { Past } from "./past.ts";
import { TablesCompared } from "./table-difference.tsx";

type Outputs = { before?: Artifact; after?: Artifact };

export function Lines({ before, after }: { before: string; after: string }): JSX.Element {
  return (
    <pre class="lines">
      {diffLines(before, after).map(({ mark, text }, at) => {
        const Line = mark === "+" ? "ins" : mark === "-" ? "del" : "span";
        return <Line key={at} data-mark={mark}>{text}</Line>;
      })}
    </pre>
  );
}

function OutputsCompared({ before, after }: Outputs): JSX.Element | null {
  if (before === undefined || after === undefined) {
    return <p class="message">One of the two has no output, so they cannot be compared.</p>;
  }
  if (before.hash === after.hash) {
    return <p class="message">Its output is the same.</p>;
  }
  if (before.kind === "table" && after.kind === "table") {
    return <TablesCompared before={before.hash} after={after.hash} />;
  }
  return (
    <>
      <p class="message">Before</p>
      <InView artifact={before} />
      <p class="message">After</p>
      <InView artifact={after} />
    </>
  );
}

function wordsFor({ change, moved, before, after }: CellChange): string {
  const freezing = before && after && before.frozen !== after.frozen;
  const words = [
    change !== "same" && before?.cell.text !== after?.cell.text && change,
    freezing && (after.frozen ? "frozen" : "thawed"),
    moved && "moved",
  ];
  return words.filter(Boolean).join(", ") || "same text, other output";
}

export function Comparison({ before, after }: { before?: Past; after: Past }): JSX.Element {
  const earlier = before?.draft ?? { entries: [], end: "", files: {} };
  const { cells, files } = diffDrafts(earlier, after.draft);
  const outputIn = (past: Past | undefined, id: string) =>
    past?.states.find(({ entry }) => entry.id === id && !entry.cell.inert)?.output;
  const differing = cells
    .map((cell) => ({ cell, before: outputIn(before, cell.id), after: outputIn(after, cell.id) }))
    .filter(({ cell, before, after }) =>
      cell.change !== "same" || cell.moved || (before && after && before.hash !== after.hash)
    );
  const same = cells.length - differing.length;
  return (
    <div class="comparison">
      {files.map(({ name, change }) => (
        <p key={name}>
          The file <code>{name}</code> was {change}.
        </p>
      ))}
      {differing.map(({ cell, ...outputs }) => (
        <div key={cell.id} class="change">
          <p class="message">{wordsFor(cell)}</p>
          <Lines before={cell.before?.cell.text ?? ""} after={cell.after?.cell.text ?? ""} />
          {cell.before && cell.after && (outputs.before || outputs.after) && (
            <OutputsCompared {...outputs} />
          )}
        </div>
      ))}
      {differing.length + files.length === 0 && <p>No cell or file differs.</p>}
      {same > 0 && differing.length > 0 && (
        <p class="quiet">{counted(same, "other cell")}: no change.</p>
      )}
    </div>
  );
}
