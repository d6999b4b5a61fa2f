import type { JSX } from "preact";
import { useContext, useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Shown } from "../../functions/chain/shown.ts";
import { ObjectsContext } from "../objects.ts";
import { keepOffline } from "../offline/keeping.ts";
import { WidthContext } from "./chart.tsx";
import { Output, preload } from "./output.tsx";
import { MediumContext } from "./setting.ts";

/** How far outside the screen, in pixels, an output starts to load. */
const AHEAD = 400;

/** An output that loads once it is nearly on the screen, and is then told how wide it may be. */
export function InView({ artifact }: { artifact: Shown }): JSX.Element {
  const objects = useContext(ObjectsContext);
  const { isPaper } = useContext(MediumContext);
  const element = useRef<HTMLDivElement>(null);
  const [room, setRoom] = useState<number>();
  const isSeen = room !== undefined;
  useLayoutEffect(() => {
    const box = element.current;
    if (box === null) {
      return;
    }
    const measure = () => box.clientWidth > 0 && setRoom(box.clientWidth);
    const observer = isSeen ? new ResizeObserver(measure) : new IntersectionObserver(
      (entries) => entries.some((entry) => entry.isIntersecting) && measure(),
      { rootMargin: `${AHEAD}px` },
    );
    if (isPaper) {
      measure();
    }
    observer.observe(box);
    return () => observer.disconnect();
  }, [isSeen]);
  useEffect(() => {
    if (!isSeen) {
      return keepOffline(() => preload(objects, artifact, element.current?.clientWidth ?? 0));
    }
  }, [artifact.hash, isSeen]);
  return (
    <div ref={element} class="output" data-kind={artifact.kind}>
      {isSeen
        ? (
          <WidthContext.Provider value={room}>
            <Output artifact={artifact} />
          </WidthContext.Provider>
        )
        : <div class="loading" />}
    </div>
  );
}
