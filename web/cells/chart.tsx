/** A chart is the server's drawing. Vega is fetched only when somebody wants to explore it. */
import { createContext, type JSX } from "preact";
import { useContext, useId, useMemo, useRef, useState } from "preact/hooks";
import type { Hash } from "../../functions/chain/hash.ts";
import { CHART_WIDTHS, ID_PREFIX, LIGHT } from "../../functions/drawing/conventions.ts";
import { Menu } from "../controls/menu.tsx";
import { lazy } from "../lazy.tsx";
import { Loading } from "../loading.tsx";
import { ObjectsContext } from "../objects.ts";

const LiveChart = lazy(async () => (await import("./live-chart.tsx")).LiveChart);

/** How wide an output may be, in pixels. */
export const WidthContext = createContext(Infinity);

/** A drawing shrinks to this share of its size to fit, and scrolls from there. */
const SMALLEST = 0.75;

/** Marks that stand for one row. A line's label is only that of its first. */
const POINTABLE = "[aria-label]:is(path, text, line):not([aria-roledescription$=' mark' i])," +
  "[aria-label]:is([aria-roledescription^=arc], [aria-roledescription^=rect])";

export type Tip = { readonly text: string; readonly x: number; readonly y: number };

export function chartWidthFor(room: number): number {
  return CHART_WIDTHS.findLast((width) => width * 0.9 <= room) ?? CHART_WIDTHS[0];
}

/** The drawing in the page's colours, whichever theme it has. */
function themed(svg: string, id: string): string {
  const variables = new Map(Object.entries(LIGHT).map(([name, colour]) => [colour, name]));
  return svg
    .replace(/ (fill|stroke)="(#[\da-f]{6})"/g, (all, paint, colour) => {
      const name = variables.get(colour);
      return name === undefined ? all : ` ${paint}="var(--${name})"`;
    })
    .replace(new RegExp(`( id="|="url\\(#)${ID_PREFIX}`, "g"), `$1${id}-`);
}

function Drawn({ svg, onTip }: { svg: string; onTip(tip?: Tip): void }): JSX.Element {
  const id = useId();
  // The server writes a drawing from a list of harmless elements: see `drawing/inert-svg.ts`.
  const markup = useMemo(() => ({ __html: themed(svg, id) }), [svg]);
  const width = Number(/ width="([\d.]+)"/.exec(svg)?.[1]);
  function point({ target, clientX: x, clientY: y }: PointerEvent): void {
    const mark = target instanceof Element && target.matches(POINTABLE) ? target : undefined;
    onTip(mark && { text: mark.getAttribute("aria-label") ?? "", x, y });
  }
  return (
    <div
      class="drawn"
      style={{ "--least": `${SMALLEST * width}px`, "--drawn": `${width}px` }}
      tabIndex={0}
      role="group"
      aria-label="Chart"
      onPointerMove={point}
      onPointerUp={point}
      // deno-lint-ignore react-no-danger
      dangerouslySetInnerHTML={markup}
    />
  );
}

function Tooltip({ tip, box }: { tip: Tip; box: DOMRect }): JSX.Element {
  const share = (tip.x - box.left) / box.width;
  const style = {
    left: `${100 * share}%`,
    top: `${tip.y - box.top}px`,
    translate: `${-100 * share}% calc(-100% - 12px)`,
  };
  return <div class="tip" role="tooltip" style={style}>{tip.text.replaceAll("; ", "\n")}</div>;
}

export function Chart({ hash }: { hash: Hash }): JSX.Element {
  const objects = useContext(ObjectsContext);
  const width = chartWidthFor(useContext(WidthContext));
  const element = useRef<HTMLDivElement>(null);
  const [tip, setTip] = useState<Tip>();
  const [mode, setMode] = useState<"drawn" | "starting" | "live">("drawn");
  const { source } = objects;
  const widest = source.chart(hash, chartWidthFor(Infinity));
  const items = [
    { label: "Download as SVG", href: widest, download: "chart.svg" },
    source.isServer && {
      label: "Download its rows as CSV",
      href: source.download(hash, "csv", "chart"),
      download: "chart.csv",
    },
  ];
  return (
    <Loading id={`${hash} ${width}`} load={() => objects.drawing(hash, width)} keeps>
      {(svg) => (
        <div
          ref={element}
          class="chart"
          onPointerLeave={({ pointerType }) => pointerType === "mouse" && setTip(undefined)}
          onFocusOut={() => setTip(undefined)}
        >
          {mode !== "live" && <Drawn svg={svg} onTip={setTip} />}
          {mode !== "drawn" && (
            <LiveChart
              hash={hash}
              onTip={setTip}
              onReady={() => setMode((now) => now === "starting" ? "live" : now)}
              onClose={() => setMode("drawn")}
            />
          )}
          {tip && element.current && (
            <Tooltip tip={tip} box={element.current.getBoundingClientRect()} />
          )}
          <div class="output-foot">
            <span role="status">{mode === "starting" && "Loading…"}</span>
            <button
              type="button"
              class="plain"
              onClick={() => setMode(mode === "drawn" ? "starting" : "drawn")}
            >
              {mode === "drawn" ? "Explore" : "Done"}
            </button>
            <Menu label="Chart options" items={items} />
          </div>
        </div>
      )}
    </Loading>
  );
}
