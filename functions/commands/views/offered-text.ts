import type { TextArtifact } from "../../chain/artifacts.ts";
import { INPUT } from "../../chain/objects.ts";
import type { Artifact } from "../../chain/states.ts";
import { readObject } from "../../chain/store.ts";
import { asideRole, nameRole } from "../../script/wiring.ts";
import type { Context } from "../command.ts";
import { labelsOf } from "../tables/in-groups.ts";
import { asMarkdown, escapedLine } from "./markdown.ts";

/** A text; or groups of texts as one, with their labels for headings. */
async function textIn(
  artifact: Artifact | undefined,
  { objects }: Context,
): Promise<TextArtifact | undefined> {
  if (artifact?.kind !== "group") {
    return artifact?.kind === "text" ? readObject(objects, artifact.hash, "text") : undefined;
  }
  const { keys, members } = await readObject(objects, artifact.hash, "group");
  if (!members?.every(({ kind }) => kind === "text")) {
    return undefined;
  }
  const labels = await labelsOf(await objects.table(keys));
  const parts: string[] = [];
  for (const [at, { hash }] of members.entries()) {
    parts.push(
      `## ${escapedLine(labels[at])}`,
      asMarkdown(await readObject(objects, hash, "text")),
    );
  }
  return { kind: "text", v: 1, format: "markdown", text: parts.join("\n\n") };
}

/**
 * The text that a stored name or the current value stands for: what `print` put beside it, or else
 * the value itself. The command must have `takesAsides`.
 */
export async function textOffered(
  context: Context,
  name?: string,
): Promise<TextArtifact | undefined> {
  const { inputs } = context;
  return await textIn(inputs[asideRole(name)], context) ??
    textIn(inputs[name === undefined ? INPUT : nameRole(name)], context);
}
