/** What the shared page says only when asked. */
import type { JSX } from "preact";
import { printScript } from "../../functions/script/print.ts";
import { HashList } from "../cells/hashes.tsx";
import { Icon } from "../controls/icon.tsx";
import { Sheet } from "../controls/sheet.tsx";
import { saveFile } from "../save.ts";
import { sizeText } from "../wording.ts";
import type { Opened } from "./opening.ts";

type Props = { opened: Opened; onClose(): void };

export function ProofSheet({ opened: { view }, onClose }: Props): JSX.Element {
  return (
    <Sheet title="What was checked" onClose={onClose}>
      <p>
        Your browser checked each cell and result against its hash, and that each result was
        recorded for this very text and these inputs. So nothing here is left over from an older
        version.
      </p>
      <p>It does not prove that:</p>
      <ul>
        <li>the results are right. Your browser ran no cell; a copy of your own can;</li>
        <li>the source data is true, or the author is who the name says;</li>
        <li>
          the server is honest. It decodes the rows, draws the charts, gives the title and the times
          of fetching, and sent the script that did this check.
        </li>
      </ul>
      <p>Two people who see the same snapshot hash have the same cells and results.</p>
      <HashList hashes={{ Snapshot: view.snapshot }} />
    </Sheet>
  );
}

function Files({ opened: { view, draft, objects } }: { opened: Opened }): JSX.Element {
  const name = `${view.title}.cairn`;
  return (
    <ul class="downloads">
      <li>
        <button type="button" onClick={() => saveFile(name, printScript(draft))}>
          <Icon name="download" />
          <span>{name}</span>
        </button>
      </li>
      {Object.entries(draft.files).map(([name, { hash, size }]) => (
        <li key={name}>
          <a class="button" href={objects.source.object(hash)} download={name}>
            <Icon name="download" />
            <span>{name}</span>
            <small>{sizeText(size)}</small>
          </a>
        </li>
      ))}
    </ul>
  );
}

const HOW_TO_RUN = (
  <p class="quiet">
    Put them in one folder, and <code>cairn run</code> the workflow to get these results yourself.
  </p>
);

export function FilesSheet({ opened, onClose }: Props): JSX.Element {
  return (
    <Sheet title="The workflow and its files" onClose={onClose}>
      <Files opened={opened} />
      {HOW_TO_RUN}
    </Sheet>
  );
}

/** For somebody who is not signed in, or is on a static site. */
export function CopySheet({ opened, onClose }: Props): JSX.Element {
  return (
    <Sheet title="Make my own copy" onClose={onClose}>
      {opened.objects.source.isServer && (
        <p>
          With an account here, <a href="/" target="_blank">sign in</a>{" "}
          and ask for the copy again. Without one, take the files:
        </p>
      )}
      <Files opened={opened} />
      {HOW_TO_RUN}
    </Sheet>
  );
}
