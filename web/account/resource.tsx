import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { getJson } from "../api.ts";
import { Loading } from "../loading.tsx";

/** Waits for a change, then reads the resource again, whether or not the change failed. */
export type Change = <Value>(work: Promise<Value>) => Promise<Value>;

type Props<Value> = { path: string; children(value: Value, change: Change): ComponentChildren };

/** What the API has at a path, kept in step with the changes that are made to it here. */
export function Resource<Value>({ path, children }: Props<Value>): ComponentChildren {
  const [changes, setChanges] = useState(0);
  const change: Change = (work) => work.finally(() => setChanges((count) => count + 1));
  return (
    <Loading id={`${path} ${changes}`} load={() => getJson<Value>(path)} keeps>
      {(value) => children(value, change)}
    </Loading>
  );
}
