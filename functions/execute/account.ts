import type { Workflow } from "../../db/workflows.ts";
import type { Action } from "../chain/objects.ts";
import { commandNamed } from "../commands/registry.ts";

/**
 * Under whom an action's result is kept. What comes from the library does not follow from the key,
 * so it stays with its workflow: an editor of another could else have it by typing the same line.
 */
export function accountFor(workflow: Workflow, { command }: Pick<Action, "command">): string {
  return commandNamed(command)?.family === "library" ? workflow.id : workflow.owner;
}
