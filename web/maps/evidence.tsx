/** What stands behind a part of a map: a link's quotes, and a factor's links. */
import type { JSX } from "preact";
import { useContext, useState } from "preact/hooks";
import type { GraphArtifact } from "../../functions/chain/artifacts.ts";
import { counted } from "../../functions/chain/counted.ts";
import { nameOfEdge } from "../../functions/drawing/map-svg.ts";
import { Sheet } from "../controls/sheet.tsx";
import { Loading } from "../loading.tsx";
import { type Objects, ObjectsContext, type Row } from "../objects.ts";

export type Part = { readonly link: number } | { readonly factor: number };

type Props = { graph: GraphArtifact; part: Part; onChoose(part?: Part): void };

const QUOTES_A_STEP = 50;

const FACTS = {
  source_id: "source",
  statement_id: "statement",
  link_id: "link",
  sentiment: "sentiment",
  path: "by way of",
};

async function rowsOf(objects: Objects, graph: GraphArtifact, link: number, most: number) {
  const first = graph.edges.slice(0, link).reduce((sum, { rows }) => sum + rows, 0);
  // A static site has only whole pages.
  const before = first % objects.source.pageRows;
  const count = Math.min(most, graph.edges[link].rows);
  return (await objects.rows(graph.data, first - before, before + count)).slice(before);
}

function Quote({ row }: { row: Row }): JSX.Element {
  const facts = Object.entries(FACTS).flatMap(([column, word]) => {
    const value = row[column] ?? null;
    const shown = column === "sentiment" && typeof value === "number" ? +value.toFixed(2) : value;
    return shown === null ? [] : `${word} ${shown}`;
  });
  return (
    <li>
      {row.quote && <blockquote dir="auto">{row.quote}</blockquote>}
      {row.unlocated && (
        <p class="message warning">A model gave these words. They were not found in the source.</p>
      )}
      <span class="quiet">{[...row.quote ? [] : ["No quote"], ...facts].join(" · ")}</span>
    </li>
  );
}

function Quotes({ graph, link }: { graph: GraphArtifact; link: number }): JSX.Element {
  const objects = useContext(ObjectsContext);
  const [most, setMost] = useState(QUOTES_A_STEP);
  return (
    <Loading id={`${link} ${most}`} load={() => rowsOf(objects, graph, link, most)} keeps>
      {(rows) => (
        <>
          {!("quote" in rows[0]) && (
            <p class="quiet">To see quotes here, give the links a column named quote or text.</p>
          )}
          <ul class="quotes" aria-label="Quotes">
            {rows.map((row, at) => <Quote key={at} row={row} />)}
          </ul>
          {rows.length < graph.edges[link].rows && (
            <button
              type="button"
              onClick={() => setMost(most + QUOTES_A_STEP)}
            >
              Show more of the {graph.edges[link].rows}
            </button>
          )}
        </>
      )}
    </Loading>
  );
}

export function Evidence({ graph, part, onChoose }: Props): JSX.Element {
  const onClose = () => onChoose(undefined);
  if ("link" in part) {
    return (
      <Sheet title={nameOfEdge(graph, graph.edges[part.link])} onClose={onClose}>
        <Quotes graph={graph} link={part.link} />
      </Sheet>
    );
  }
  const { label, notes } = graph.nodes[part.factor];
  return (
    <Sheet title={label} onClose={onClose}>
      {notes.map((note) => <p key={note} class="quiet">{note}</p>)}
      <ul class="map-links" aria-label="Links">
        {graph.edges.map((edge, link) =>
          (edge.from === part.factor || edge.to === part.factor) && (
            <li key={link}>
              <button type="button" onClick={() => onChoose({ link })}>
                {nameOfEdge(graph, edge)}
                <span class="quiet">{counted(edge.rows, "link")}</span>
              </button>
            </li>
          )
        )}
      </ul>
    </Sheet>
  );
}
