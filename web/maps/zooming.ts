/** Pinching, dragging and the wheel, on an element that fills its frame. */
import Panzoom, { type PanzoomObject } from "@panzoom/panzoom";
import type { RefObject } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

/** Panzoom's measures of how fast it zooms. */
const STEPS = { pinch: 1, wheel: 0.6, button: 0.5 };

type Options = {
  /** The largest scale. */
  readonly most: number;
  /** It takes every drag and turn of the wheel. If not, the page scrolls until it is zoomed in. */
  readonly isGreedy: boolean;
};

export type Zooming = { readonly isZoomed: boolean; zoomIn(): void; zoomOut(): void; fit(): void };

export function useZooming(
  ref: RefObject<HTMLElement | null>,
  { most, isGreedy }: Options,
): Zooming {
  const panzoom = useRef<PanzoomObject | undefined>(undefined);
  const [isZoomed, setZoomed] = useState(false);
  useLayoutEffect(() => {
    const element = ref.current;
    if (element === null) {
      return;
    }
    const made = Panzoom(element, {
      contain: "outside",
      minScale: 1,
      maxScale: most,
      step: STEPS.pinch,
      pinchAndPan: true,
      cursor: "",
      touchAction: "",
    });
    const isCloser = () => made.getScale() > 1.01;
    panzoom.current = made;
    setZoomed(false);
    const listening = new AbortController();
    const options = { signal: listening.signal, passive: false };
    element.addEventListener("panzoomchange", () => setZoomed(isCloser()), options);
    element.addEventListener("wheel", (event) => {
      // A pinch on a touchpad comes as the wheel with Control.
      if (isGreedy || event.ctrlKey || event.metaKey) {
        made.zoomWithWheel(event, { step: STEPS.wheel });
      }
    }, options);
    // Else two fingers may scroll the page, and the tap after a drag is taken for a fling's end.
    element.addEventListener("touchmove", (event) => {
      const isOurs = isGreedy || event.touches.length > 1 || isCloser();
      if (isOurs && event.cancelable) {
        event.preventDefault();
      }
    }, options);
    return () => {
      listening.abort();
      made.destroy();
    };
  }, [most, isGreedy]);
  const step = { step: STEPS.button, animate: false };
  return {
    isZoomed,
    zoomIn: () => panzoom.current?.zoomIn(step),
    zoomOut: () => panzoom.current?.zoomOut(step),
    fit: () => panzoom.current?.reset({ animate: false }),
  };
}
