import type { JSX } from "preact";
import { useContext, useEffect, useRef, useState } from "preact/hooks";
import type { Hash } from "../../functions/chain/hash.ts";
import { Loading } from "../loading.tsx";
import { Failure } from "../notices.tsx";
import { type Objects, ObjectsContext } from "../objects.ts";

/** Draws into an element, and gives a function that clears up. */
type Drawing = (element: HTMLElement) => Promise<() => void>;

async function open(objects: Objects, hash: Hash): Promise<Drawing> {
  const { spec, data } = await objects.read(hash, "chart");
  const [rows, { draw }] = await Promise.all([objects.rows(data), import("./vega.ts")]);
  return (element) => draw(element, spec, rows);
}

function Figure({ drawing }: { drawing: Drawing }): JSX.Element {
  const element = useRef<HTMLDivElement>(null);
  const [error, setError] = useState<unknown>();
  useEffect(() => {
    const drawn = element.current && drawing(element.current).catch(setError);
    return () => drawn?.then((clear) => clear?.());
  }, [drawing]);
  return error === undefined ? <div class="chart" ref={element} /> : <Failure error={error} />;
}

export function Chart({ hash }: { hash: Hash }): JSX.Element {
  const objects = useContext(ObjectsContext);
  return (
    <Loading id={hash} load={() => open(objects, hash)}>
      {(drawing) => <Figure drawing={drawing} />}
    </Loading>
  );
}
