import type { JSX } from "preact";
import { useContext } from "preact/hooks";
import type { Caveat } from "../../functions/chain/artifacts.ts";
import { causeOf } from "../../functions/chain/caveat-cause.ts";
import { numberOf } from "../cells/numbering.ts";
import { PlaceContext } from "../cells/setting.ts";
import { Loading } from "../loading.tsx";
import { Message } from "../message.tsx";
import { ObjectsContext } from "../objects.ts";

type Props = { column?: string; onLeave(): void };

function Cause({ caveat, column, onLeave }: Props & { caveat: Caveat }): JSX.Element | null {
  const objects = useContext(ObjectsContext);
  const place = useContext(PlaceContext);
  if (place === undefined) {
    return null;
  }
  const { states, index } = place;
  const find = () => causeOf(caveat, index, states, (hash) => objects.bytes(hash), column);
  return (
    <Loading id={caveat.message} load={find}>
      {(cause) =>
        states[cause] && (
          <p class="cause">
            <a href={`#cell-${states[cause].entry.id}`} onClick={onLeave}>
              Raised by cell {numberOf(states, cause)}
            </a>
            <code>{states[cause].entry.cell.text.split("\n")[0]}</code>
          </p>
        )}
    </Loading>
  );
}

/** Each doubt in words, with a link to the cell that raised it. */
export function Caveats({ caveats, ...rest }: Props & { caveats: Caveat[] }): JSX.Element {
  return (
    <>
      {caveats.map((caveat, index) => (
        <div key={index} class="notice caveat">
          <p>
            <Message text={caveat.message} />
          </p>
          <Cause caveat={caveat} {...rest} />
        </div>
      ))}
    </>
  );
}
