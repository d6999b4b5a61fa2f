import type { JSX } from "preact";
import { useContext, useState } from "preact/hooks";
import type { TextArtifact, ValueArtifact } from "../../functions/chain/artifacts.ts";
import type { Shown } from "../../functions/chain/shown.ts";
import { Icon } from "../controls/icon.tsx";
import { Loading } from "../loading.tsx";
import { type Objects, ObjectsContext } from "../objects.ts";
import { saveFile } from "../save.ts";
import { openRows } from "../tables/rows.ts";
import { Chart, chartWidthFor, WidthContext } from "./chart.tsx";
import { Groups, openGroup } from "./groups.tsx";
import { imageAddress } from "./image.ts";
import { Markdown } from "./markdown.tsx";
import { MediumContext } from "./setting.ts";
import { Table } from "./table.tsx";

/** The start of a long text: so many lines, of so many characters in all. */
const OPENING = /^(?:.*\n){0,23}.*/;
const OPENING_CHARACTERS = 4000;

/** Fetches what an output shows first. */
export async function preload(objects: Objects, shown: Shown, room: number): Promise<void> {
  const { hash, kind, mediaType } = shown;
  if (kind === "table") {
    await openRows(objects, hash);
  } else if (kind === "chart") {
    await objects.drawing(hash, chartWidthFor(room));
  } else if (kind === "group") {
    await openGroup(objects, hash, (first) => preload(objects, first, room));
  } else if (kind !== "file" || mediaType !== undefined) {
    await objects.bytes(hash);
  }
}

export function valueTextOf({ value }: ValueArtifact): string {
  const isShort = JSON.stringify(value).length < 60;
  return typeof value === "string"
    ? value
    : JSON.stringify(value ?? undefined, null, isShort ? 0 : 2) ?? "missing";
}

function Text({ format, text }: Pick<TextArtifact, "format" | "text">): JSX.Element {
  const { isPaper } = useContext(MediumContext);
  const [isWhole, setWhole] = useState(false);
  if (format === "html") {
    return (
      <Loading id="frame" load={() => import("./html-frame.tsx")}>
        {({ HtmlFrame }) => <HtmlFrame html={text} />}
      </Loading>
    );
  }
  const limit = isPaper ? 5 * OPENING_CHARACTERS : OPENING_CHARACTERS;
  const start = text.slice(0, limit);
  const opening = format === "plain" && !isPaper ? OPENING.exec(start)?.[0] ?? start : start;
  const isLong = opening.length < text.trimEnd().length;
  const shown = isLong && !isWhole ? `${opening} …` : text;
  return (
    <>
      {format === "markdown" ? <Markdown text={shown} /> : <pre class="value">{shown}</pre>}
      {isLong && (
        <div class="output-foot">
          <span />
          <button type="button" class="plain" onClick={() => setWhole(!isWhole)}>
            {isWhole ? "Show less" : "Show all"}
          </button>
          <button
            type="button"
            class="icon"
            aria-label="Download this text"
            onClick={() => saveFile(format === "markdown" ? "text.md" : "text.txt", text)}
          >
            <Icon name="download" />
          </button>
        </div>
      )}
    </>
  );
}

export function Output({ artifact }: { artifact: Shown }): JSX.Element {
  const { hash, kind, mediaType, fileName } = artifact;
  const objects = useContext(ObjectsContext);
  const room = useContext(WidthContext);
  switch (kind) {
    case "table":
      return <Table key={hash} hash={hash} />;
    case "chart":
      return <Chart key={hash} hash={hash} />;
    case "graph":
      return (
        <Loading key={hash} id="map" load={() => import("../maps/map.tsx")}>
          {({ CausalMap }) => <CausalMap hash={hash} />}
        </Loading>
      );
    case "group":
      return (
        <Groups
          key={hash}
          hash={hash}
          show={(member) => <Output artifact={member} />}
          preload={(first) => preload(objects, first, room)}
        />
      );
    case "value":
      return (
        <Loading key={hash} id={hash} load={() => objects.read(hash, kind)}>
          {(value) => <Text format="plain" text={valueTextOf(value)} />}
        </Loading>
      );
    case "text":
      return (
        <Loading key={hash} id={hash} load={() => objects.read(hash, kind)}>
          {(text) => <Text {...text} />}
        </Loading>
      );
    case "function":
      return (
        <Loading key={hash} id={hash} load={() => objects.read(hash, kind)}>
          {({ source }) => <Text format="plain" text={source} />}
        </Loading>
      );
  }
  if (mediaType !== undefined) {
    return (
      <Loading key={hash} id={hash} load={() => imageAddress(objects, hash, mediaType)}>
        {(address) => <img class="picture" src={address} alt="An image that this cell made" />}
      </Loading>
    );
  }
  return (
    <a class="button file-link" href={objects.source.object(hash)} download={fileName ?? kind}>
      <Icon name="download" />
      {fileName ?? `Download this ${kind}`}
    </a>
  );
}
