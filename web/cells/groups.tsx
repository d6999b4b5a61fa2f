import type { JSX } from "preact";
import { useContext, useState } from "preact/hooks";
import type { GroupArtifact } from "../../functions/chain/artifacts.ts";
import { counted } from "../../functions/chain/counted.ts";
import type { Hash } from "../../functions/chain/hash.ts";
import type { Artifact } from "../../functions/chain/states.ts";
import { Loading } from "../loading.tsx";
import { type Objects, ObjectsContext } from "../objects.ts";
import { type Stretch, Table } from "./table.tsx";

/** With more groups than this, tabs would be no help, and the one table is shown. */
const MOST_TABS = 200;

type Tab = Stretch & { readonly label: string };
type Opened = { group: GroupArtifact; count: number; tabs: Tab[] };
type Show = (member: Artifact) => JSX.Element;

async function open(objects: Objects, hash: Hash): Promise<Opened> {
  const group = await objects.read(hash, "group");
  const [{ rows: count, columns }, keys, sizes] = await Promise.all([
    objects.read(group.keys, "table"),
    objects.rows(group.keys, 0, MOST_TABS),
    objects.rows(group.sizes, 0, MOST_TABS),
  ]);
  let from = 0;
  const tabs = keys.map((key, index) => {
    const label = columns.map(({ name }) => key[name] ?? "missing").join(", ");
    const tab = { label, from, rows: Number(sizes[index].rows) };
    from += tab.rows;
    return tab;
  });
  return { group, count, tabs };
}

function Tabs({ group, count, tabs, show }: Opened & { show: Show }): JSX.Element {
  const [chosen, choose] = useState(0);
  if (count === 0 || count > MOST_TABS) {
    return (
      <>
        <p class="message">{counted(count, "group")}, one after another.</p>
        <Table hash={group.table} />
      </>
    );
  }
  const member = group.members?.[chosen];
  return (
    <>
      <div class="tabs" role="tablist" aria-label="Groups">
        {tabs.map(({ label }, index) => (
          <button
            key={index}
            type="button"
            role="tab"
            aria-selected={index === chosen}
            onClick={() => choose(index)}
          >
            {label}
          </button>
        ))}
      </div>
      <div role="tabpanel">
        {member ? show(member) : <Table key={chosen} hash={group.table} stretch={tabs[chosen]} />}
      </div>
    </>
  );
}

export function Groups({ hash, show }: { hash: Hash; show: Show }): JSX.Element {
  const objects = useContext(ObjectsContext);
  return (
    <Loading id={hash} load={() => open(objects, hash)}>
      {(opened) => <Tabs {...opened} show={show} />}
    </Loading>
  );
}
