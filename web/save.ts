/** Hands the reader a file that was made in the page. */

const LONG_ENOUGH_MS = 60_000;

export function saveFile(name: string, content: BlobPart): void {
  // Without a type that a browser shows, it can never open as a page of ours.
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), LONG_ENOUGH_MS);
}
