import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

/** How far outside the screen, in pixels, something starts to load. */
const AHEAD = 400;

type Props = {
  /** About how high it will be, so that what is below it does not load, or jump, meanwhile. */
  height: number;
  children: ComponentChildren;
};

/** Shows its children once they are nearly on the screen, and from then on. */
export function InView({ height, children }: Props): JSX.Element {
  const element = useRef<HTMLDivElement>(null);
  const [isSeen, setSeen] = useState(false);
  useLayoutEffect(() => {
    if (isSeen || element.current === null) {
      return;
    }
    const show = () => setSeen(true);
    const observer = new IntersectionObserver(
      (entries) => entries.some((entry) => entry.isIntersecting) && show(),
      { rootMargin: `${AHEAD}px` },
    );
    observer.observe(element.current);
    return () => observer.disconnect();
  }, [isSeen]);
  return (
    <div ref={element} class="output" style={{ "--expected": `${height}px` }}>
      {isSeen ? children : <div class="loading" />}
    </div>
  );
}
