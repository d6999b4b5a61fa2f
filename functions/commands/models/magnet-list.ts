/** Reads `foo, bar` and `foo: [one, "two, with a comma"]`. A line break counts as a comma. */
import { ProblemError } from "../../chain/problem.ts";

export type Magnet = {
  readonly label: string;
  /** The texts that attract for it, if they are not the label itself. */
  readonly members?: readonly string[];
};

const TOKEN = /\s*?[,\n]|\s*(?:"([^"]*)"|“([^”]*)”|:?\s*\[|\]|(?:(?!:\s*\[)[^,\n[\]])+)/gy;

function fault(message: string): ProblemError {
  const mend = 'Write magnets like: income, health: [illness, "aches, pains"]';
  return new ProblemError(message, { mend });
}

export function readMagnets(text: string): Magnet[] {
  const magnets: { label: string; members?: string[] }[] = [];
  let members: string[] | undefined;
  let isAfterText = false;
  for (const [whole, straight, curly] of text.trim().matchAll(TOKEN)) {
    const token = whole.trim();
    const quoted = straight ?? curly;
    const last = magnets.at(-1);
    const isText = quoted !== undefined || !/^(?:,?|:?\s*\[|\])$/.test(token);
    if (isText) {
      const words = (quoted ?? token).trim();
      if (isAfterText || words === "") {
        throw fault(words === "" ? "A magnet is empty." : `A comma is missing before ${token}.`);
      }
      members?.push(words) ?? magnets.push({ label: words });
    } else if (token.endsWith("[")) {
      if (members !== undefined || last === undefined || last.members !== undefined) {
        throw fault("A list in the magnets has no label before it.");
      }
      members = last.members = [];
    } else if (token === "]") {
      if (!members?.length) {
        throw fault(members ? `The list of ${last?.label} is empty.` : "A ] closes no list.");
      }
      members = undefined;
    }
    isAfterText = isText;
  }
  if (members !== undefined) {
    throw fault(`The list of ${magnets.at(-1)?.label} is never closed.`);
  }
  return magnets;
}
