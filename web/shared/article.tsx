import type { JSX } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { Cell } from "../cells/cell.tsx";
import { Contents, hasOwnTitle, sectionsOf } from "../cells/contents.tsx";
import { numberOf } from "../cells/numbering.ts";
import { Menu } from "../controls/menu.tsx";
import { toast } from "../controls/toast.tsx";
import { lazy } from "../lazy.tsx";
import { ageText, timeText } from "../wording.ts";
import type { Opened } from "./opening.ts";

const HashesSheet = lazy(async () => (await import("../cells/hashes.tsx")).HashesSheet);

/** From this width the contents stand beside the text. The styles have the same. */
const WIDE = "(width >= 76rem)";

/** Without a clipboard, as over plain HTTP, the link is put in the address bar. */
export async function copyLink(fragment = ""): Promise<void> {
  const address = location.href.replace(/#.*|$/, fragment);
  try {
    await navigator.clipboard.writeText(address);
    toast("Link copied");
  } catch {
    history.replaceState(null, "", address);
    toast("The link is in the address bar");
  }
}

function SharedCell({ opened, index }: { opened: Opened; index: number }): JSX.Element {
  const { states, view } = opened;
  const { entry: { id, cell }, key } = states[index];
  const [showsHashes, setShowsHashes] = useState(false);
  const fetched = Object.hasOwn(view.fetched, id) && view.fetched[id];
  const items = [
    { label: "Copy a link to this cell", onSelect: () => copyLink(`#cell-${id}`) },
    key !== undefined && { label: "Hashes", onSelect: () => setShowsHashes(true) },
  ];
  const menu = <Menu label={`Options of cell ${numberOf(states, index)}`} items={items} />;
  return (
    <Cell states={states} index={index} menu={menu}>
      {fetched && (
        <time class="status" dateTime={fetched}>
          {cell.turn ? "Ran" : "Fetched"} {ageText(fetched)}, on {timeText(fetched)}
        </time>
      )}
      {showsHashes && <HashesSheet state={states[index]} onClose={() => setShowsHashes(false)} />}
    </Cell>
  );
}

/** `byline` goes between the title and the rest. */
export function Article({ opened, byline }: { opened: Opened; byline: JSX.Element }): JSX.Element {
  const { states, view } = opened;
  const sections = sectionsOf(states);
  const cells = states.map(({ entry }, index) => (
    <SharedCell key={entry.id} opened={opened} index={index} />
  ));
  const isTitled = hasOwnTitle(states);
  useLayoutEffect(() => {
    // The browser looked for the cell before it was there. Asking again also makes it the target.
    if (location.hash.startsWith("#cell-")) {
      location.replace(location.href);
    }
  }, []);
  return (
    <article>
      {isTitled ? cells[0] : <h1>{view.title}</h1>}
      {byline}
      {sections.length > 1 && (
        <nav class="contents" aria-label="Contents">
          <details open={matchMedia(WIDE).matches}>
            <summary>Contents</summary>
            <Contents sections={sections} prefix="cell-" />
          </details>
        </nav>
      )}
      {cells.slice(Number(isTitled))}
      {states.length === 0 && <p class="quiet">This workflow has no cells yet.</p>}
    </article>
  );
}
