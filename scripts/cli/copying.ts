import { counted } from "../../functions/chain/counted.ts";
import type { Copied } from "../../functions/upkeep/copy-store.ts";
import { printJson, sizeText } from "./listing.ts";
import { EXIT } from "./subcommand.ts";
import { print, tell } from "./terminal.ts";

/** Says what `backup` or `restore` did, and gives the exit code. */
export async function reportCopy(verb: string, copied: Copied, isJson = false): Promise<number> {
  const { objects, blobs, bytes, damaged } = copied;
  await (isJson ? printJson(copied) : print(
    `${verb} ${counted(objects, "object")}, copying ${counted(blobs, "new blob")} (${
      sizeText(bytes)
    }).\n`,
  ));
  if (damaged.length > 0) {
    tell(
      `The source had ${counted(damaged.length, "object")} missing or damaged. Run "cairn doctor".`,
    );
  }
  return damaged.length > 0 ? EXIT.failed : EXIT.done;
}
