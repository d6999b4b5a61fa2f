/** What a reader does on a page, in a test's words. */
import { readFileSync } from "node:fs";
import { assertAccessible, assertFitsWidth } from "./browser.ts";
import { dataset } from "./folders.ts";

export const WEATHER = { "weather.csv": dataset("seattle-weather.csv") };

/** The same file, split here: expected values do not come from Cairn. */
export const DAYS = String(WEATHER["weather.csv"]).trim().split("\n").slice(1).map((line) => {
  const [date, precipitation, most, , wind, weather] = line.split(",");
  return { date, precipitation: +precipitation, most: +most, wind: +wind, weather };
});

export const button = (scope, name) => scope.getByRole("button", { name, exact: true });

/** Scrolls to a cell, and waits for its outputs. */
export async function cellOf(page, number) {
  const cell = page.getByRole("region", { name: `Cell ${number}`, exact: true });
  await cell.scrollIntoViewIfNeeded();
  await cell.locator(".loading").first().waitFor({ state: "detached" });
  return cell;
}

export async function choose(scope, menu, item) {
  await button(scope, menu).click();
  await scope.getByRole("menuitem", { name: item }).click();
}

/** `{name, bytes}` of what an action downloads. */
export async function downloaded(page, act) {
  const [download] = await Promise.all([page.waitForEvent("download"), act()]);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}

export async function assertUsable(page) {
  await assertFitsWidth(page);
  await assertAccessible(page);
}
