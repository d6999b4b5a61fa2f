import type { ComponentChildren, JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Failure } from "./notices.tsx";

type Props<Value> = {
  /** What is being loaded. When it changes, `load` is called again. */
  id: string;
  load(): Promise<Value>;
  /** While the next value loads, show the last one, dimmed, so that the page does not jump. */
  keeps?: boolean;
  /** Puts the loading or failed state in its place, where the children are a whole page. */
  frame?(notice: JSX.Element): JSX.Element;
  children(value: Value): ComponentChildren;
};

type Outcome<Value> = { id: string } & ({ value: Value } | { error: unknown });

/** The loading and failed states of everything that comes from the server. */
export function Loading<Value>(props: Props<Value>): ComponentChildren {
  const { id, load, keeps, frame = (notice) => notice, children } = props;
  const [outcome, setOutcome] = useState<Outcome<Value>>();
  const [tries, setTries] = useState(0);
  useEffect(() => {
    let isWanted = true;
    load().then((value) => ({ id, value }), (error) => ({ id, error }))
      .then((next) => isWanted && setOutcome(next));
    return () => isWanted = false;
  }, [id, tries]);

  const isCurrent = outcome?.id === id;
  if (outcome !== undefined && "value" in outcome && (isCurrent || keeps)) {
    return <div class="loaded" aria-busy={!isCurrent}>{children(outcome.value)}</div>;
  }
  if (isCurrent && "error" in outcome) {
    const retry = () => {
      setOutcome(undefined);
      setTries(tries + 1);
    };
    return frame(<Failure error={outcome.error} retry={retry} />);
  }
  return frame(<p class="loading" role="status">Loading…</p>);
}
