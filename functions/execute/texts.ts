/** Saves templates and procedures, and finds the cells that are pinned to an old version. */
import type { User } from "../../db/accounts.ts";
import { addText, newestTexts } from "../../db/texts.ts";
import type { Draft } from "../chain/draft.ts";
import { ProblemError } from "../chain/problem.ts";
import { withOption } from "../script/refresh.ts";
import { retag, spellTag, TEXT_NAME } from "../script/tags.ts";
import type { Services } from "./services.ts";
import { headOfCalled } from "./step-pins.ts";

export const LONGEST_TEXT = 100_000;

export type NewerPin = { id: string; notice: string; text: string };

/** The tags within it are pinned too, so that a version means the same for ever. */
export async function saveText(
  { catalog }: Services,
  user: User,
  name: string,
  text: string,
): Promise<number> {
  if (!TEXT_NAME.test(name)) {
    throw new ProblemError(`"${name}" cannot be a template's name.`, {
      mend: "Use up to 100 letters, digits, _, -, . and |, and do not end it as a version: -v3.",
    });
  }
  if (text.length > LONGEST_TEXT) {
    throw new ProblemError(`A template holds ${LONGEST_TEXT} characters at most.`);
  }
  const newest = await newestTexts(catalog, user.id);
  const pinned = retag(
    text.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n"),
    (tag) => tag.version ?? newest.get(tag.name),
  );
  return addText(catalog, user.id, name, pinned);
}

export async function newerPins(services: Services, user: User, draft: Draft): Promise<NewerPin[]> {
  const hasTemplates = !user.isConfined && draft.entries.some(({ cell }) => cell.templates);
  const newest = hasTemplates
    ? await newestTexts(services.catalog, user.id)
    : new Map<string, number>();
  const found: NewerPin[] = [];
  for (const { id, cell } of draft.entries) {
    const notices: string[] = [];
    let text = cell.templates === undefined
      ? cell.text
      : retag(cell.text, ({ name, version = Infinity }) => {
        const latest = newest.get(name) ?? 0;
        if (latest > version) {
          notices.push(`There is a newer template, [${spellTag({ name, version: latest })}].`);
          return latest;
        }
      });
    if (cell.command === "call" && cell.args.steps !== undefined) {
      const head = await headOfCalled(String(cell.args.workflow), { services, user });
      if (head !== undefined && head !== cell.args.revision) {
        notices.push(`"${cell.args.workflow}" has changed since this revision.`);
        text = withOption(text, "revision", head);
      }
    }
    if (notices.length > 0) {
      found.push({ id, notice: notices.join(" "), text });
    }
  }
  return found;
}
