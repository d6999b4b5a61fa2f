import { useRef } from "preact/hooks";

/** In pixels. */
const SHORTEST = 48;

/** What a drag moves, or is open over the slides. */
const TAKERS = ".live, .map:is([data-zoomed=true], [data-interactive=true]), dialog:not(.slides)";

type Handlers = Record<"onTouchStart" | "onTouchMove" | "onTouchEnd", (event: TouchEvent) => void>;

/** A wide table that can still scroll that way takes the swipe itself, as a live chart does. */
function takenWays(event: TouchEvent): number[] {
  return event.composedPath().flatMap((box) => {
    if (!(box instanceof HTMLElement)) {
      return [];
    }
    if (box.matches(TAKERS)) {
      return [-1, 1];
    }
    const scrolls = getComputedStyle(box).overflowX === "auto";
    const left = scrolls && box.scrollLeft > 1;
    const right = scrolls && box.scrollLeft + box.clientWidth < box.scrollWidth - 1;
    return [...left ? [-1] : [], ...right ? [1] : []];
  });
}

/** Handlers that call `onSwipe` with 1 for a swipe to the left, and -1 for one to the right. */
export function useSwipe(onSwipe: (way: number) => void): Handlers {
  const start = useRef<{ x: number; y: number; taken: number[] } | undefined>(undefined);
  /** The way of a touch that has gone across by more than `least`, or else 0. */
  function wayOf({ changedTouches: [{ clientX, clientY }] }: TouchEvent, least: number): number {
    const { x = clientX, y = clientY, taken = [] } = start.current ?? {};
    const way = Math.sign(x - clientX);
    const isAcross = Math.abs(x - clientX) > Math.max(least, 1.5 * Math.abs(y - clientY));
    return isAcross && !taken.includes(way) ? way : 0;
  }
  return {
    onTouchStart(event) {
      const { clientX: x, clientY: y } = event.touches[0];
      const isZoomed = (visualViewport?.scale ?? 1) > 1.05;
      const isSwipe = event.touches.length === 1 && !isZoomed;
      start.current = isSwipe ? { x, y, taken: takenWays(event) } : undefined;
    },
    onTouchMove(event) {
      // Else the browser takes it for a fling, and the next tap for the stopping of that.
      if (wayOf(event, 0) !== 0 && event.cancelable) {
        event.preventDefault();
      }
    },
    onTouchEnd(event) {
      const way = wayOf(event, SHORTEST);
      if (way !== 0) {
        onSwipe(way);
      }
    },
  };
}
