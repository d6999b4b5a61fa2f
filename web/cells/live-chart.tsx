/** A chart that Vega runs in the page. It is on a canvas, where no paint can name a URL. */
import type { JSX } from "preact";
import { useContext, useEffect, useRef, useState } from "preact/hooks";
import type { View } from "vega";
import type { Hash } from "../../functions/chain/hash.ts";
import { explorable } from "../../functions/drawing/explorable.ts";
import type { Colours } from "../../functions/drawing/conventions.ts";
import { runView, tooltipText, viewOf } from "../../functions/drawing/view.ts";
import { fetchAt } from "../api.ts";
import { toastError } from "../controls/toast.tsx";
import { type Objects, ObjectsContext, type Row } from "../objects.ts";
import { type Tip, WidthContext } from "./chart.tsx";

type Props = { hash: Hash; onTip(tip?: Tip): void; onReady(): void; onClose(): void };

/** As much as a few turns of a mouse's wheel. */
const ZOOM_STEP = 400;

function coloursAt(element: Element): Colours {
  const style = getComputedStyle(element);
  const [ink, quiet, rule, accent, paper] = ["ink", "quiet", "rule", "accent", "paper"]
    .map((name) => style.getPropertyValue(`--${name}`));
  return { ink, quiet, rule, accent, paper };
}

async function allRows(objects: Objects, table: Hash): Promise<Row[]> {
  return objects.source.isServer
    ? (await fetchAt(objects.source.download(table, "json", "chart"))).json()
    : objects.rows(table);
}

export function LiveChart({ hash, onTip, onReady, onClose }: Props): JSX.Element {
  const objects = useContext(ObjectsContext);
  const room = useContext(WidthContext);
  const element = useRef<HTMLDivElement>(null);
  const [zooms, setZooms] = useState(false);
  useEffect(() => {
    let view: View | undefined;
    let isWanted = true;
    function show(event: Event, value: unknown): void {
      const at = event instanceof MouseEvent && { x: event.clientX, y: event.clientY };
      onTip(value && at ? { text: tooltipText(value), ...at } : undefined);
    }
    async function start(container: HTMLElement): Promise<void> {
      const chart = await objects.read(hash, "chart");
      const rows = await allRows(objects, chart.data);
      if (!isWanted) {
        return;
      }
      const { spec, zooms } = explorable(chart.spec);
      view = viewOf({ spec, rows, width: container.clientWidth }, coloursAt(container), {
        container,
        renderer: "canvas",
        hover: true,
        tooltip: (_handler, event, _item, value) => show(event, value),
      });
      // A finger does not hover.
      view.addEventListener(
        "click",
        (event, item) => show(event, item && Reflect.get(item, "tooltip")),
      );
      await runView(view);
      setZooms(zooms);
      onReady();
    }
    element.current && start(element.current).catch((error) => {
      toastError(error);
      onClose();
    });
    return () => {
      isWanted = false;
      view?.finalize();
      onTip(undefined);
    };
  }, [hash, room]);

  /** Vega zooms only by the wheel, which a phone has not. */
  function zoom(deltaY: number): void {
    const canvas = element.current?.querySelector("canvas");
    if (canvas) {
      const { left, top, width, height } = canvas.getBoundingClientRect();
      const at = { clientX: left + width / 2, clientY: top + height / 3, bubbles: true };
      canvas.dispatchEvent(new PointerEvent("pointermove", at));
      canvas.dispatchEvent(new WheelEvent("wheel", { ...at, deltaY }));
    }
  }

  return (
    <>
      <div ref={element} class="live" />
      {zooms && (
        <div class="zooms">
          <button type="button" aria-label="Zoom out" onClick={() => zoom(ZOOM_STEP)}>−</button>
          <button type="button" aria-label="Zoom in" onClick={() => zoom(-ZOOM_STEP)}>+</button>
          <span class="quiet">Drag to move</span>
        </div>
      )}
    </>
  );
}
