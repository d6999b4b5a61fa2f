import type { ComponentChildren, JSX } from "preact";
import { Icon } from "./icon.tsx";
import { Modal } from "./modal.tsx";

type Props = { title: string; onClose(): void; children: ComponentChildren };

/** Rises from the bottom of a phone, and is a dialog on a wide screen. */
export function Sheet({ title, onClose, children }: Props): JSX.Element {
  return (
    <Modal label={title} class="sheet" onClose={onClose}>
      <div class="sheet-head">
        <h2>{title}</h2>
        <button type="button" class="icon" aria-label="Close" onClick={onClose}>
          <Icon name="close" />
        </button>
      </div>
      <div class="sheet-body">{children}</div>
    </Modal>
  );
}
