/** One short message at a time, at the bottom of the screen. */
import { render } from "preact";
import { Message } from "../message.tsx";

const SHOWN_MS = 4000;
const SHOWN_TO_ACT_ON_MS = 10_000;

const host = document.createElement("div");
host.className = "toasts no-print";
host.setAttribute("aria-live", "polite");

let timer: ReturnType<typeof setTimeout> | undefined;

function dismiss(): void {
  clearTimeout(timer);
  render(null, host);
}

/** Everything outside an open dialog is inert, so the toasts move into it, and out again. */
export function raiseToasts(): void {
  const top = [...document.querySelectorAll("dialog[open]")].at(-1) ?? document.body;
  if (host.parentNode !== top) {
    top.append(host);
  }
}

export function toast(text: string, options: { undo?(): unknown; isBad?: boolean } = {}): void {
  const { undo, isBad } = options;
  const takeBack = async () => {
    dismiss();
    await undo?.();
  };
  raiseToasts();
  clearTimeout(timer);
  timer = setTimeout(dismiss, undo || isBad ? SHOWN_TO_ACT_ON_MS : SHOWN_MS);
  render(
    <div class="toast">
      <Message text={text} />
      {undo && <button type="button" onClick={() => takeBack().catch(toastError)}>Undo</button>}
    </div>,
    host,
  );
}

export function toastError(error: unknown): void {
  toast(error instanceof Error ? error.message : String(error), { isBad: true });
}
