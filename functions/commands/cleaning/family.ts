import type { Command } from "../command.ts";
import { cast } from "./cast.ts";
import { caveats } from "./caveats.ts";
import { comment } from "./comment.ts";
import { edit, editNew } from "./edit.ts";
import { expect } from "./expect.ts";
import { fillKeys } from "./fill-keys.ts";
import { impute } from "./impute.ts";
import { repairKey } from "./repair-key.ts";

/** The commands that mend data, and say what they guessed. */
export const COMMANDS: readonly Command[] = [
  edit,
  editNew,
  impute,
  repairKey,
  fillKeys,
  cast,
  comment,
  expect,
  caveats,
];
