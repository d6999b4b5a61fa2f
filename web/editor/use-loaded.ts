import { useEffect, useState } from "preact/hooks";

/** What a promise gives, for things that a view can do without. Until then, the last value. */
export function useLoaded<Value>(
  load: () => Promise<Value>,
  inputs: readonly unknown[],
): Value | undefined {
  const [loaded, setLoaded] = useState<{ value: Value }>();
  useEffect(() => {
    let isWanted = true;
    load().then((value) => isWanted && setLoaded({ value }), () => {});
    return () => {
      isWanted = false;
    };
  }, inputs);
  return loaded?.value;
}
