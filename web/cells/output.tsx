import type { JSX } from "preact";
import { useContext } from "preact/hooks";
import type { Artifact } from "../../functions/chain/states.ts";
import { Loading } from "../loading.tsx";
import { ObjectsContext } from "../objects.ts";
import { Chart } from "./chart.tsx";
import { Groups } from "./groups.tsx";
import { Markdown } from "./markdown.tsx";
import { Table } from "./table.tsx";

export function Output({ artifact: { hash, kind } }: { artifact: Artifact }): JSX.Element {
  const objects = useContext(ObjectsContext);
  switch (kind) {
    case "table":
      return <Table key={hash} hash={hash} />;
    case "chart":
      return <Chart key={hash} hash={hash} />;
    case "group":
      return <Groups key={hash} hash={hash} show={(member) => <Output artifact={member} />} />;
    case "value":
      return (
        <Loading id={hash} load={() => objects.read(hash, kind)}>
          {({ value }) => <pre class="value">{JSON.stringify(value, null, 2)}</pre>}
        </Loading>
      );
    case "text":
      return (
        <Loading id={hash} load={() => objects.read(hash, kind)}>
          {({ format, text }) =>
            format === "markdown" ? <Markdown text={text} /> : <pre>{text}</pre>}
        </Loading>
      );
    default:
      return <a href={objects.address(`/objects/${hash}`)} download>Download this {kind}</a>;
  }
}
