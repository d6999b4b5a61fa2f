import type { JSX } from "preact";
import { useContext, useMemo, useRef, useState } from "preact/hooks";
import type { LegendEntry } from "../../functions/chain/artifacts.ts";
import type { Hash } from "../../functions/chain/hash.ts";
import { NARROW_BELOW } from "../../functions/drawing/conventions.ts";
import { mapDot } from "../../functions/drawing/map-dot.ts";
import { mapForPage, mapSvg } from "../../functions/drawing/map-svg.ts";
import { WidthContext } from "../cells/chart.tsx";
import { MediumContext } from "../cells/setting.ts";
import { Menu } from "../controls/menu.tsx";
import { Loading } from "../loading.tsx";
import { ObjectsContext } from "../objects.ts";
import { saveFile } from "../save.ts";
import { Evidence, type Part } from "./evidence.tsx";
import { type OpenedMap, openMap } from "./layouts.ts";
import { nearestLink } from "./nearest.ts";
import { useZooming } from "./zooming.ts";

/** In pixels: how far from a link a tap may be, and how far a pointer may move in one. */
const REACH = 22;
const SLIP = 10;

/** However large a map is, it can be zoomed until so many of its points fill the frame. */
const CLOSEST_POINTS = 150;

function partAt(target: EventTarget | null): Part | undefined {
  const group = target instanceof Element ? target.closest<SVGElement>("g") : null;
  const { link, factor } = group?.dataset ?? {};
  return factor ? { factor: Number(factor) } : link ? { link: Number(link) } : undefined;
}

function Legend({ entries }: { entries: readonly LegendEntry[] }): JSX.Element {
  return (
    <ul class="legend" aria-label="Legend">
      {entries.map(({ text, swatches }) => (
        <li key={text}>
          {text}
          {swatches.map(({ colour, text }) => (
            <span key={text}>
              <i style={{ backgroundColor: colour }} />
              {text}
            </span>
          ))}
        </li>
      ))}
    </ul>
  );
}

function Drawn({ graph, layout }: OpenedMap): JSX.Element {
  const { source } = useContext(ObjectsContext);
  const element = useRef<HTMLDivElement>(null);
  const press = useRef<PointerEvent | undefined>(undefined);
  const [part, choose] = useState<Part>();
  const [width, height] = layout.size;
  const most = Math.max(3, Math.max(width, height) / CLOSEST_POINTS);
  const zooming = useZooming(element, { most, isGreedy: graph.interactive });
  // It is written from numbers and escaped texts: see `drawing/map-svg.ts`.
  const markup = useMemo(() => ({ __html: mapForPage(graph, layout) }), [layout]);

  function linkNear({ clientX, clientY }: MouseEvent): Part | undefined {
    const toMap = element.current?.querySelector("svg")?.getScreenCTM()?.inverse();
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(toMap);
    const link = nearestLink(layout, [x, y], REACH * (toMap?.a ?? 1));
    return link === undefined ? undefined : { link };
  }

  function onClick(event: MouseEvent): void {
    const { clientX, clientY } = press.current ?? event;
    press.current = undefined;
    // A drag ends in a click too.
    if (Math.hypot(event.clientX - clientX, event.clientY - clientY) < SLIP) {
      choose(partAt(event.target) ?? linkNear(event));
    }
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key === "Enter" || event.key === " ") {
      event.preventDefault();
      event.stopPropagation();
      choose(partAt(event.target));
    }
  }

  const items = [
    { label: "Download as SVG", onSelect: () => saveFile("map.svg", mapSvg(graph, layout)) },
    { label: "Download as DOT", onSelect: () => saveFile("map.dot", mapDot(graph)) },
    {
      label: "Download its links as CSV",
      href: source.download(graph.data, "csv", "links"),
      download: "links.csv",
    },
  ];
  const { colours } = graph;
  return (
    <div class="map" data-zoomed={zooming.isZoomed} data-interactive={graph.interactive}>
      <div class="map-paper" style={{ backgroundColor: colours?.paper, color: colours?.ink }}>
        <div
          class="map-frame"
          style={{ "--width": `${width}px`, "--shape": width / height }}
          role="group"
          aria-label="Causal map"
          onPointerDownCapture={(event) => press.current = event}
          onClick={onClick}
          onKeyDown={onKeyDown}
        >
          {/* deno-lint-ignore react-no-danger */}
          <div ref={element} dangerouslySetInnerHTML={markup} />
        </div>
        <Legend entries={graph.legend} />
      </div>
      <div class="output-foot">
        <span class="no-print">Tap a link for its quotes</span>
        {zooming.isZoomed && <button type="button" class="plain" onClick={zooming.fit}>Fit</button>}
        <button type="button" class="icon" aria-label="Zoom out" onClick={zooming.zoomOut}>
          −
        </button>
        <button type="button" class="icon" aria-label="Zoom in" onClick={zooming.zoomIn}>+</button>
        <Menu label="Map options" items={items} />
      </div>
      {part && <Evidence graph={graph} part={part} onChoose={choose} />}
    </div>
  );
}

export function CausalMap({ hash }: { hash: Hash }): JSX.Element {
  const objects = useContext(ObjectsContext);
  const { isPaper } = useContext(MediumContext);
  // A printout is made on the phone, but is as wide as its paper.
  const isNarrow = useContext(WidthContext) < NARROW_BELOW && !isPaper;
  return (
    <Loading id={`${hash} ${isNarrow}`} load={() => openMap(objects, hash, isNarrow)}>
      {(opened) =>
        opened.graph.edges.length > 0
          ? <Drawn {...opened} />
          : <p class="message">There are no links to draw. Loosen a filter above.</p>}
    </Loading>
  );
}
