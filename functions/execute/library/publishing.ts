/** Adds a version to a dataset: the artifact as it is, or its rows below those of the last version. */
import { commit, randomId } from "../../../db/catalog.ts";
import {
  addVersion,
  type Dataset,
  type Reach,
  readVersion,
  reserveName,
} from "../../../db/library.ts";
import type { ObjectBatch } from "../../../db/object-batch.ts";
import type { TableManifest } from "../../chain/artifacts.ts";
import { BoundedCache } from "../../chain/cache.ts";
import { counted } from "../../chain/counted.ts";
import type { Hash } from "../../chain/hash.ts";
import type { Message } from "../../chain/objects.ts";
import { ProblemError } from "../../chain/problem.ts";
import type { Artifact } from "../../chain/states.ts";
import { readObject } from "../../chain/store.ts";
import type { DatasetName, Published } from "../../commands/library/requests.ts";
import { stackTables } from "../../table/stack.ts";
import { openTable } from "../../table/stored.ts";
import { manifestOf, storeChunk } from "../../table/storing.ts";
import { isBlank, type Table, type Workspace } from "../../table/table.ts";
import type { Vector } from "../../table/vector.ts";
import type { Services } from "../services.ts";
import { LibraryError } from "./error.ts";
import {
  absenceOf,
  accountNamed,
  candidatesFor,
  checkedName,
  requireDatasetRole,
} from "./finding.ts";

/** Where an upload goes. */
export type Target = { readonly owner: string; readonly name: string; readonly known?: Dataset };

export type Upload = {
  readonly artifact: Artifact;
  readonly append?: boolean;
  readonly overwrite?: boolean;
  readonly source: string;
  readonly maker: string;
  /** The key of the cell that uploads, which adds one version however often it is tried. */
  readonly key?: Hash;
  /** Refuses a version of this many bytes, if the owner has no room for it. */
  admit?(bytes: number): Promise<void>;
};

/**
 * A bare name is always the user's own. If it could mean a dataset that is shared with them, anyone
 * could come by their data by sharing a likely name.
 */
export async function targetOf(
  { catalog }: Services,
  user: Reach,
  named: DatasetName,
): Promise<Target> {
  const name = checkedName(named.name);
  const owner = named.owner === undefined ? user.id : await accountNamed(catalog, named.owner);
  const known = (await candidatesFor(catalog, user, named)).find((one) => one.owner === owner);
  if (owner === undefined || (known === undefined && owner !== user.id)) {
    throw absenceOf(name);
  }
  return { owner, name, known: known && requireDatasetRole(known, "editor") };
}

function differences(old: Table, added: Table, whole: Table): Message[] {
  const lacking = (one: Table, other: Table) =>
    one.columns.filter(({ name }) => !other.columns.some((column) => column.name === name));
  const widened = whole.columns.filter(({ name, type }) =>
    type === "text" && [...old.columns, ...added.columns]
      .some((column) => column.name === name && column.type !== type && !isBlank(column))
  );
  const cases = [
    [lacking(old, added), "Missing in the new rows"],
    [lacking(added, old), "Missing in the earlier rows"],
    [widened, "Now text, since the earlier and the new rows differ in type"],
  ] as const;
  return cases.filter(([columns]) => columns.length > 0).map(([columns, what]) => ({
    level: "warning",
    text: `${what}: ${columns.map(({ name }) => name).join(", ")}.`,
  }));
}

async function appended(
  batch: ObjectBatch,
  last: Artifact,
  added: Artifact,
): Promise<{ artifact: Artifact; messages: Message[] }> {
  if (last.kind !== "table" || added.kind !== "table") {
    throw new ProblemError(`A ${added.kind} cannot be appended to a ${last.kind}.`, {
      mend: "Only tables can.",
    });
  }
  const source = { reader: batch, cache: new BoundedCache<Vector>(4 << 20) };
  // Stacking holds a chunk at a time.
  const workspace: Workspace = {
    keep: (vector) => storeChunk(vector, batch, source),
    reserve: () => {},
    progress: () => {},
  };
  const [old, rows] = await Promise.all([last, added].map(({ hash }) => openTable(hash, source)));
  const whole = await stackTables([old, rows], workspace);
  const hash = await batch.writeObject(await manifestOf(whole, workspace));
  return { artifact: { hash, kind: "table" }, messages: differences(old, rows, whole) };
}

function measuresOf({ rows, columns }: TableManifest) {
  const bytes = columns.flatMap(({ chunks }) => chunks).reduce((sum, one) => sum + one.bytes, 0);
  return { rows, columns: columns.length, bytes };
}

/** Of two uploads at once, one finds its number taken and starts again from the other's version. */
export async function publish(
  { catalog, objects }: Services,
  batch: ObjectBatch,
  { owner, name }: Target,
  { append = false, overwrite = true, source, maker, key, admit, ...upload }: Upload,
): Promise<Published> {
  await commit(catalog, await batch.statements());
  while (true) {
    const dataset = await reserveName(catalog, { id: randomId(), owner, name });
    const done = key && await readVersion(catalog, dataset.id, { key });
    if (done) {
      return { version: done.version, rows: done.rows, messages: [] };
    }
    const last = dataset.deletedAt === null
      ? await readVersion(catalog, dataset.id, { version: dataset.latest })
      : undefined;
    if (last !== undefined && !overwrite && !append) {
      throw new LibraryError(
        409,
        `"${name}" exists already, with ${counted(last.version, "version")}.`,
        {
          mend: "Choose another name, or leave out overwrite=false.",
          subject: name,
        },
      );
    }
    const { artifact, messages } = last !== undefined && append
      ? await appended(batch, { hash: last.artifact, kind: last.kind }, upload.artifact)
      : { artifact: upload.artifact, messages: [] };
    const measures = artifact.kind === "table"
      ? measuresOf(await readObject(batch, artifact.hash, "table"))
      : { rows: null, columns: null, bytes: await objects.sizeOf(artifact.hash) };
    await admit?.(measures.bytes);
    await commit(catalog, await batch.statements());
    const version = await addVersion(catalog, dataset, {
      ...measures,
      artifact: artifact.hash,
      kind: artifact.kind,
      change: last !== undefined && append ? "append" : "replace",
      source,
      maker,
      key: key ?? randomId(),
      createdAt: Date.now(),
    });
    if (version !== undefined) {
      return { version, rows: measures.rows, messages };
    }
  }
}
