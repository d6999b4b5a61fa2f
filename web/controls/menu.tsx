import type { ComponentChildren, JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { Icon } from "./icon.tsx";
import { Modal } from "./modal.tsx";

export type MenuItem = {
  readonly label: string;
  onSelect?(): void;
  readonly href?: string;
  /** The name under which `href` is saved. */
  readonly download?: string;
  readonly danger?: boolean;
  readonly disabled?: boolean;
};

type Props = {
  label: string;
  items: readonly (MenuItem | false | undefined)[];
  /** What its button shows, in place of three dots. */
  children?: ComponentChildren;
};

const MARGIN = 8;

/** Below its button, or above it where there is no room. On a phone the styles overrule this. */
function place(menu: HTMLElement, button: Element): void {
  const { top, bottom, right } = button.getBoundingClientRect();
  const fitsBelow = bottom + menu.offsetHeight + MARGIN <= innerHeight;
  const y = fitsBelow ? bottom : top - menu.offsetHeight;
  menu.style.setProperty("--x", `${Math.max(MARGIN, right - menu.offsetWidth)}px`);
  menu.style.setProperty("--y", `${Math.max(MARGIN, y)}px`);
}

function moveFocus(event: KeyboardEvent & { currentTarget: HTMLElement }): void {
  const items = [...event.currentTarget.querySelectorAll<HTMLElement>("a, button:enabled")];
  const at = items.findIndex((item) => item === document.activeElement);
  const next = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: -1 }[event.key];
  if (next !== undefined) {
    event.preventDefault();
    items.at(next % items.length)?.focus();
  }
}

export function Menu({ label, items, children }: Props): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  const button = useRef<HTMLButtonElement>(null);
  function entryOf({ label, onSelect, href, download, danger, disabled }: MenuItem): JSX.Element {
    const onClick = () => {
      // It closes first, so that the focus is back before the choice moves it or opens a sheet.
      button.current?.nextElementSibling?.closest("dialog")?.close();
      setOpen(false);
      onSelect?.();
    };
    const shared = { role: "menuitem", class: danger ? "danger" : undefined, onClick } as const;
    return href === undefined
      ? <button key={label} type="button" disabled={disabled} {...shared}>{label}</button>
      : <a key={label} href={href} download={download} {...shared}>{label}</a>;
  }
  return (
    <>
      <button
        ref={button}
        type="button"
        class={children === undefined ? "icon" : "menu-button"}
        aria-label={label}
        aria-haspopup="menu"
        aria-expanded={isOpen}
        onClick={() => setOpen(true)}
      >
        {children ?? <Icon name="more" />}
      </button>
      {isOpen && (
        <Modal
          label={label}
          class="menu"
          onClose={() => setOpen(false)}
          onOpen={(menu) => button.current && place(menu, button.current)}
        >
          <div role="menu" aria-label={label} onKeyDown={moveFocus}>
            {items.map((item) => item && entryOf(item))}
          </div>
        </Modal>
      )}
    </>
  );
}
