/** The pieces from which controls are made. A native list is the best picker that a phone has. */
import type { ComponentChildren, JSX } from "preact";
import { useId, useState } from "preact/hooks";
import { Icon } from "../../controls/icon.tsx";

/** A phone must not capitalise or correct a name. */
export const AS_TYPED = {
  spellcheck: false,
  autocapitalize: "none",
  autocomplete: "off",
  autocorrect: "off",
} as const;

const MOST_CHIPS = 24;

type TextProps = {
  label: string;
  value: string;
  placeholder?: string;
  inputMode?: "numeric" | "decimal" | "url";
  suggestions?: readonly string[];
  onChange(value: string): void;
};

export function TextBox({ label, suggestions = [], onChange, ...rest }: TextProps): JSX.Element {
  const list = useId();
  return (
    <>
      <input
        type="text"
        aria-label={label}
        list={suggestions.length > 0 ? list : undefined}
        {...AS_TYPED}
        {...rest}
        onInput={(event) => onChange(event.currentTarget.value)}
      />
      {suggestions.length > 0 && (
        <datalist id={list}>
          {suggestions.map((text) => <option key={text} value={text} />)}
        </datalist>
      )}
    </>
  );
}

type PickProps = {
  label: string;
  value: string;
  choices: readonly string[];
  /** What choosing nothing is called. Without it, something is always chosen. */
  none?: string;
  wordFor?(choice: string): string;
  onChange(value: string): void;
};

/** With nothing to choose from, as below a cell that has not run, the name is typed. */
export function Pick({ label, value, choices, none, wordFor, onChange }: PickProps): JSX.Element {
  if (choices.length === 0) {
    return <TextBox label={label} value={value} onChange={onChange} />;
  }
  const all = value === "" || choices.includes(value) ? choices : [value, ...choices];
  return (
    <select
      aria-label={label}
      value={value}
      onChange={(event) => onChange(event.currentTarget.value)}
    >
      {none !== undefined && <option value="">{none}</option>}
      {all.map((one) => <option key={one} value={one}>{wordFor?.(one) ?? one}</option>)}
    </select>
  );
}

type ChipsProps = {
  label: string;
  chosen: readonly string[];
  choices: readonly string[];
  /** Whether the order of choosing matters, and so is shown. */
  isOrdered?: boolean;
  /** Whether something that is not offered may be typed. */
  isOpen?: boolean;
  onSearch?(text: string): void;
  onChange(chosen: string[]): void;
};

export function Chips(props: ChipsProps): JSX.Element {
  const { label, chosen, choices, isOrdered, isOpen, onSearch, onChange } = props;
  const [search, setSearch] = useState("");
  const fits = (choice: string) => choice.toLowerCase().includes(search.toLowerCase());
  const offered = choices.filter(fits).slice(0, MOST_CHIPS);
  const shown = [...new Set([...offered, ...chosen])];
  const canType = isOpen || choices.length === 0;
  function find(text: string): void {
    setSearch(text);
    onSearch?.(text);
  }
  function toggle(choice: string): void {
    onChange(
      chosen.includes(choice) ? chosen.filter((one) => one !== choice) : [...chosen, choice],
    );
  }
  function add(): void {
    toggle(search);
    find("");
  }
  return (
    <div class="chips" role="group" aria-label={label}>
      {(canType || choices.length > MOST_CHIPS) && (
        <TextBox
          label={`Find: ${label}`}
          placeholder={canType ? "Find or type one" : `Find one of ${choices.length}`}
          value={search}
          onChange={find}
        />
      )}
      {shown.map((choice) => (
        <button
          key={choice}
          type="button"
          class="chip"
          aria-pressed={chosen.includes(choice)}
          onClick={() => toggle(choice)}
        >
          {isOrdered && chosen.length > 1 && chosen.includes(choice) && (
            <small aria-hidden="true">{chosen.indexOf(choice) + 1}</small>
          )}
          {choice}
        </button>
      ))}
      {canType && search !== "" && !shown.includes(search) && (
        <button type="button" class="chip" onClick={add}>Use “{search}”</button>
      )}
    </div>
  );
}

type RowsProps<Item> = {
  label: string;
  items: readonly Item[] | undefined;
  blank: Item;
  onChange(items: Item[]): void;
  children(item: Item, set: (item: Item) => void): ComponentChildren;
};

/** A list whose items each take a row of controls. */
export function Rows<Item>(
  { label, items, blank, onChange, children }: RowsProps<Item>,
): JSX.Element {
  const rows = items?.length ? items : [blank];
  return (
    <div class="rows">
      {rows.map((item, index) => (
        <div key={index} class="row-of" role="group" aria-label={`${label} ${index + 1}`}>
          <div class="controls">
            {children(item, (next) =>
              onChange(rows.with(index, next)))}
          </div>
          {rows.length > 1 && (
            <button
              type="button"
              class="icon"
              aria-label="Remove"
              onClick={() => onChange(rows.toSpliced(index, 1))}
            >
              <Icon name="close" />
            </button>
          )}
        </div>
      ))}
      <button type="button" class="plain" onClick={() => onChange([...rows, blank])}>
        Add another
      </button>
    </div>
  );
}
