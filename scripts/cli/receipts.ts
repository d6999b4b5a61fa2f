/** What `push`, `pull` and `import` say of an archive that has arrived. */
import type { Receipt } from "../../functions/archives/format.ts";
import { counted } from "../../functions/chain/counted.ts";
import { printJson, sizeText } from "./listing.ts";
import { painted, print, tell } from "./terminal.ts";

export const TRUST_HELP =
  `  --trust WHICH    Take results as they are: "pinned" for those that cannot be run again, such as
                   a fetch or a model's answer, or "all"`;

const MOVES = {
  created: "is new",
  moved: "has moved on",
  unchanged: "was up to date",
  ahead: "is ahead, and stays as it is",
  replaced: "was replaced",
} as const;

/** `name` is how the workflow is reached now. */
export async function reportReceipt(
  verb: string,
  name: string,
  receipt: Receipt,
  isJson = false,
): Promise<void> {
  await (isJson ? printJson({ ...receipt, workflow: name }) : print(`${painted(name)}\n`));
  tell(`${verb} ${counted(receipt.objects, "object")}, ${sizeText(receipt.bytes)}.`);
  for (const { name, move, keptAs } of receipt.branches) {
    tell(`The branch ${name} ${MOVES[move]}.${keptAs ? ` Its old head is on ${keptAs}.` : ""}`);
  }
  if (receipt.trusted > 0) {
    tell(`Trusted ${counted(receipt.trusted, "result")}.`);
  }
  if (receipt.claims > 0) {
    tell(
      `Kept ${
        counted(receipt.claims, "result")
      } only as claims: a run executes those cells, and "cairn verify" compares.`,
    );
  }
}
