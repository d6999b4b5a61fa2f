/** The editor's page, driven as a user drives it. */
import { becomes } from "./browser.ts";

/** A touch where the device has no mouse. */
export function press(locator) {
  return locator.page().viewportSize().width < 600 ? locator.tap() : locator.click();
}

export const button = (within, name) => within.getByRole("button", { name, exact: true });
export const field = (within, name) => within.getByLabel(name, { exact: true });
export const cell = (page, number) => page.locator(`section[aria-label="Cell ${number}"]`);
export const statuses = (page) => page.locator(".notebook-cell .status").allTextContents();
export const sources = (page) => page.locator(".notebook-cell .source pre").allTextContents();
export const view = (page, name) => press(page.getByRole("tab", { name, exact: true }));

export function standing(page, text) {
  return page.locator(".standing", { hasText: new RegExp(`^${text}$`) }).waitFor();
}

/** Waits until everything is saved, and no cell is about to run. */
export async function settled(page) {
  await standing(page, "Saved");
  const isPending = (status) => /^(?:running|not run yet|waiting)/.test(status);
  await becomes(async () => (await statuses(page)).filter(isPending), []);
}

/** Adds a cell at the end from the palette, and gives its open editor. */
export async function addCell(page, command) {
  await press(button(page, "Add a cell"));
  await field(page, "Search the commands").fill(command);
  await press(page.locator(`[data-command="${command}"]`));
  const editor = page.locator(".cell-editor");
  await editor.waitFor();
  return editor;
}

export async function chooseAction(page, number, action) {
  await press(button(cell(page, number), "Cell actions"));
  await press(page.getByRole("menuitem", { name: action, exact: true }));
}

/** Replaces a cell's text through its text editor, and leaves that open. */
export async function retype(page, number, text) {
  await press(cell(page, number).locator(".source"));
  await press(button(page, "Edit as text"));
  await field(page, "Cell text").fill(text);
}

export async function scriptShown(page) {
  await field(page, "Workflow text").waitFor();
  return (await page.locator(".cm-line").allTextContents()).join("\n");
}
