/** Typing that the server does not have yet, kept on the device. */

export type Unsaved = {
  readonly text: string;
  /** The saved text that it was typed over. */
  readonly base: string;
};

const keyOf = (branch: string) => `cairn:unsaved:${branch}`;

export function readUnsaved(branch: string): Unsaved | undefined {
  try {
    return JSON.parse(localStorage.getItem(keyOf(branch)) ?? "null") ?? undefined;
  } catch {
    return undefined;
  }
}

export function keepUnsaved(branch: string, unsaved: Unsaved): void {
  try {
    if (unsaved.text === unsaved.base) {
      localStorage.removeItem(keyOf(branch));
    } else {
      localStorage.setItem(keyOf(branch), JSON.stringify(unsaved));
    }
  } catch {
    // Storage may be full or turned off; the text is still on the page.
  }
}
