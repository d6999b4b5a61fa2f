import { Fragment, type JSX } from "preact";
import { useContext, useState } from "preact/hooks";
import type { GroupArtifact } from "../../functions/chain/artifacts.ts";
import { counted } from "../../functions/chain/counted.ts";
import type { Hash } from "../../functions/chain/hash.ts";
import type { Artifact } from "../../functions/chain/states.ts";
import { Tabs } from "../controls/tabs.tsx";
import { Loading } from "../loading.tsx";
import { type Objects, ObjectsContext } from "../objects.ts";
import type { Stretch } from "../tables/rows.ts";
import { MediumContext } from "./setting.ts";
import { Table } from "./table.tsx";

/** With more groups than this, tabs would be no help, and the one table is shown. */
const MOST_TABS = 100;
const MOST_ON_PAPER = 12;

type Tab = Stretch & { readonly label: string };

export type OpenedGroup = { group: GroupArtifact; count: number; tabs: Tab[] };

type Show = (member: Artifact) => JSX.Element;

/** `preload` is given what the first tab shows, so that it comes along with the tabs' names. */
export async function openGroup(
  objects: Objects,
  hash: Hash,
  preload?: (first: Artifact) => Promise<unknown>,
): Promise<OpenedGroup> {
  const group = await objects.read(hash, "group");
  const most = group.members?.length ?? MOST_TABS;
  const [{ height: count, columns }, keys, sizes] = await Promise.all([
    objects.page(group.keys),
    objects.rows(group.keys, 0, most),
    objects.rows(group.sizes, 0, most),
    // If it fails, the tab says so.
    preload?.(group.members?.[0] ?? { hash: group.table, kind: "table" }).catch(() => {}),
  ]);
  let from = 0;
  const tabs = keys.map((key, index) => {
    const label = columns.map(({ name }) => key[name] ?? "missing").join(", ").slice(0, 80);
    const tab = { label: label.trim() || "blank", from, rows: Number(sizes[index].rows) };
    from += tab.rows;
    return tab;
  });
  return { group, count, tabs };
}

function Tabbed({ group, count, tabs, show }: OpenedGroup & { show: Show }): JSX.Element {
  const [chosen, choose] = useState(0);
  const { isPaper } = useContext(MediumContext);
  if (count === 0 || count > tabs.length) {
    return (
      <>
        <p class="message">{counted(count, "group")}, one after another.</p>
        <Table hash={group.table} />
      </>
    );
  }
  const panelOf = (index: number) =>
    group.members ? show(group.members[index]) : <Table hash={group.table} stretch={tabs[index]} />;
  if (isPaper) {
    return (
      <div class="groups">
        {tabs.slice(0, MOST_ON_PAPER).map(({ label }, index) => (
          <Fragment key={index}>
            <p class="group-name">{label}</p>
            {panelOf(index)}
          </Fragment>
        ))}
        {count > MOST_ON_PAPER && (
          <p class="message">And {counted(count - MOST_ON_PAPER, "more group")}.</p>
        )}
      </div>
    );
  }
  return (
    <>
      <Tabs label="Groups" tabs={tabs.map((tab) => tab.label)} chosen={chosen} onChoose={choose} />
      <div role="tabpanel" aria-label={tabs[chosen].label}>{panelOf(chosen)}</div>
    </>
  );
}

type Props = { hash: Hash; show: Show; preload(first: Artifact): Promise<unknown> };

export function Groups({ hash, show, preload }: Props): JSX.Element {
  const objects = useContext(ObjectsContext);
  return (
    <Loading id={hash} load={() => openGroup(objects, hash, preload)}>
      {(opened) => <Tabbed {...opened} show={show} />}
    </Loading>
  );
}
