/** The controls of parameters that take several columns, names or files. */
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { COLUMN_TYPES } from "../../../functions/chain/artifacts.ts";
import type {
  KeyPair,
  Rename,
  SelectionItem,
  TypeChoice,
} from "../../../functions/script/signature.ts";
import { type ControlProps, namesOf } from "./control.ts";
import { Chips, Pick, Rows, TextBox } from "./pickers.tsx";
import { TypedControl } from "./single-controls.tsx";

type Names = ControlProps<readonly string[]>;

export function ColumnsControl({ label, offer, value = [], onChange }: Names): JSX.Element {
  return (
    <Chips {...{ label, onChange }} chosen={value} choices={namesOf(offer.columns)} isOrdered />
  );
}

export function NamesControl({ label, offer, value = [], onChange }: Names): JSX.Element {
  return (
    <Chips {...{ label, onChange }} chosen={value} choices={[...offer.names.keys()]} isOrdered />
  );
}

export function FilesControl({ label, offer, value = [], onChange }: Names): JSX.Element {
  return <Chips {...{ label, onChange }} chosen={value} choices={offer.files} isOrdered isOpen />;
}

export function SelectionControl(props: ControlProps<readonly SelectionItem[]>): JSX.Element {
  const { label, offer, value = [], onChange } = props;
  const [excludes, setExcludes] = useState(value[0]?.exclude === true);
  const chosen = value.flatMap((item) =>
    "column" in item && typeof item.column === "string" && item.into === undefined &&
      Boolean(item.exclude) === excludes
      ? [item.column]
      : []
  );
  // Ranges, positions and new names have no chips.
  if (chosen.length < value.length) {
    return <TypedControl {...props} />;
  }
  function choose(columns: readonly string[], exclude: boolean): void {
    setExcludes(exclude);
    onChange(columns.map((column) => ({ column, exclude: exclude || undefined })));
  }
  return (
    <>
      <Pick
        label="Which columns"
        value={excludes ? "All but these" : "These"}
        choices={["These", "All but these"]}
        onChange={(choice) => choose(chosen, choice !== "These")}
      />
      <Chips
        label={label}
        chosen={chosen}
        choices={namesOf(offer.columns)}
        isOrdered={!excludes}
        onChange={(columns) => choose(columns, excludes)}
      />
    </>
  );
}

export function RenamesControl(props: ControlProps<readonly Rename[]>): JSX.Element {
  const { label, offer, value, onChange } = props;
  const columns = namesOf(offer.columns);
  return (
    <Rows<Rename> label={label} items={value} blank={{ column: "", into: "" }} onChange={onChange}>
      {(item, set) => (
        <>
          <Pick
            label="Column"
            value={typeof item.column === "number" ? columns[item.column - 1] ?? "" : item.column}
            choices={columns}
            none="Column…"
            onChange={(column) => set({ ...item, column })}
          />
          <TextBox
            label="New name"
            placeholder="New name"
            value={item.into}
            onChange={(into) =>
              set({ ...item, into })}
          />
        </>
      )}
    </Rows>
  );
}

export function KeyPairsControl(props: ControlProps<readonly KeyPair[]>): JSX.Element {
  const { label, offer, value, onChange } = props;
  const others = namesOf(offer.otherColumns);
  return (
    <Rows<KeyPair> label={label} items={value} blank={{ left: "", right: "" }} onChange={onChange}>
      {({ left, right }, set) => (
        <>
          <Pick
            label="Column here"
            value={left}
            choices={namesOf(offer.columns)}
            none="Here…"
            onChange={(next) => set({ left: next, right: others.includes(next) ? next : right })}
          />
          <Pick
            label="Column there"
            value={right}
            choices={others}
            none="There…"
            onChange={(next) =>
              set({ left, right: next })}
          />
        </>
      )}
    </Rows>
  );
}

export function ColumnTypesControl(props: ControlProps<readonly TypeChoice[]>): JSX.Element {
  const { label, offer, value, onChange } = props;
  type Item = { column?: string; type: string };
  return (
    <Rows<Item> label={label} items={value} blank={{ type: "" }} onChange={onChange}>
      {(item, set) => (
        <>
          <Pick
            label="Column"
            value={item.column ?? ""}
            choices={namesOf(offer.columns)}
            none="Every column"
            onChange={(column) => set({ ...item, column: column || undefined })}
          />
          <Pick
            label="Type"
            value={item.type}
            choices={COLUMN_TYPES}
            none="Type…"
            onChange={(type) => set({ ...item, type })}
          />
        </>
      )}
    </Rows>
  );
}
