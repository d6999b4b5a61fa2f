import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { raiseToasts } from "./toast.tsx";

type Props = {
  label: string;
  class: string;
  onClose(): void;
  /** Called once it is on the screen, and can be measured. */
  onOpen?(dialog: HTMLDialogElement): void;
  children: ComponentChildren;
};

/** Open while it is rendered. Escape, or a tap outside it, asks for it to be closed. */
export function Modal({ label, class: name, onClose, onOpen, children }: Props): JSX.Element {
  const element = useRef<HTMLDialogElement>(null);
  // A selection that is dragged out of the dialog ends in a click too.
  const isPressedOutside = useRef(false);
  useLayoutEffect(() => {
    const dialog = element.current;
    if (dialog === null) {
      return;
    }
    dialog.showModal();
    onOpen?.(dialog);
    raiseToasts();
    return () => {
      // Closing it, rather than only removing it, gives the focus back.
      dialog.close();
      raiseToasts();
    };
  }, []);
  const isOutside = (event: Event) => event.target === element.current;
  return (
    <dialog
      ref={element}
      class={name}
      aria-label={label}
      onClose={(event) => event.currentTarget.isConnected && onClose()}
      onPointerDown={(event) => isPressedOutside.current = isOutside(event)}
      onClick={(event) => isPressedOutside.current && isOutside(event) && onClose()}
    >
      {children}
    </dialog>
  );
}
