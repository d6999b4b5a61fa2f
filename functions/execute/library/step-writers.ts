/** Whom a `download` acts for when it is a step of a template, a procedure or a called workflow. */
import { accessTo } from "../../../db/holdings.ts";
import { workflowsHolding } from "../../../db/workflows.ts";
import { canonical } from "../../chain/canonical.ts";
import type { Cell } from "../../chain/objects.ts";
import { download } from "../../commands/library/download.ts";
import { SIGNATURES } from "../../commands/signatures.ts";
import type { Invocation } from "../../script/signature.ts";
import { unnest } from "../../script/wiring.ts";
import { isWritten } from "../authorship.ts";
import type { Pinning } from "../pins.ts";
import { readDraft } from "../revisions.ts";
import { setWriter, writerOf } from "./writers.ts";

export function isPinnedDownload({ command, args }: Invocation): boolean {
  return command === download.name && args.version !== undefined;
}

function downloadsIn(cell: Cell): Invocation[] {
  return unnest(cell, SIGNATURES).map(([{ name }, args]) => ({ command: name, args }))
    .filter(isPinnedDownload);
}

/**
 * Each keeps the writer that it has in the called workflow, unless its bare name would mean another's
 * dataset here. A call from an archive may list any steps, so only those count that the saver can
 * read in the revision itself.
 */
async function inheritWriters(call: Cell, pinning: Pinning): Promise<void> {
  const { services, user, owner, workflow } = pinning;
  const { catalog } = services;
  const revision = String(call.args.revision);
  const access = user.isConfined ? undefined : await accessTo(catalog, revision, { user: user.id });
  if (!access?.kinds.includes("revision")) {
    return;
  }
  const { draft } = await readDraft(services, revision);
  const called = new Set(
    draft.entries.flatMap(({ cell, frozen }) => frozen ? [] : downloadsIn(cell)).map(canonical),
  );
  for (const step of downloadsIn(call).filter((step) => called.has(canonical(step)))) {
    for (const home of await workflowsHolding(catalog, revision)) {
      const writer = await writerOf(catalog, home.id, step);
      if (writer && (home.owner === owner || step.args.owner !== undefined)) {
        await setWriter(catalog, workflow, step, writer);
      }
    }
  }
}

/** The steps of a template or a procedure are the saver's own. */
export async function noteSteps(cell: Cell, pinning: Pinning): Promise<void> {
  const steps = downloadsIn(cell);
  if (steps.length === 0 || !isWritten(cell, pinning)) {
    return;
  }
  if (cell.command === "call") {
    return inheritWriters(cell, pinning);
  }
  for (const step of steps) {
    await setWriter(pinning.services.catalog, pinning.workflow, step, pinning.user);
  }
}
