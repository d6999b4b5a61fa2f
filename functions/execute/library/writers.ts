/**
 * Whose library a cell reaches. Not that of whoever runs it: an editor could then type `download
 * payroll`, and wait for the owner to press Run. A library cell acts for the person who last put it
 * into the workflow, and can do no more than they can.
 */
import type { User } from "../../../db/accounts.ts";
import type { Catalog } from "../../../db/catalog.ts";
import { noteWriter, readWriter } from "../../../db/cell-writers.ts";
import { digest } from "../../../db/object-store.ts";
import { canonical } from "../../chain/canonical.ts";
import type { Hash } from "../../chain/hash.ts";
import { SIGNATURES } from "../../commands/signatures.ts";
import { isDownload } from "../../script/map-files.ts";
import { type Invocation, signatureNamed } from "../../script/signature.ts";

export function isLibraryCommand(invocation: Invocation): boolean {
  return signatureNamed(SIGNATURES, invocation.command)?.family === "library" ||
    isDownload(invocation);
}

/** The same for a cell and its action, to which a run adds its id, and a call its stamp. */
function invocationHash({ command, args }: Invocation): Hash {
  const refreshed = isDownload({ command, args }) ? undefined : args.refreshed;
  return digest(canonical({ command, args: { ...args, refreshed, run: undefined } }));
}

export function writerOf(
  catalog: Catalog,
  workflow: string,
  invocation: Invocation,
): ReturnType<typeof readWriter> {
  return readWriter(catalog, workflow, invocationHash(invocation));
}

export function setWriter(
  catalog: Catalog,
  workflow: string,
  invocation: Invocation,
  user: User,
): Promise<void> {
  return noteWriter(catalog, workflow, invocationHash(invocation), user);
}
