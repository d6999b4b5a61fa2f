/** From a name to a dataset. Names are each owner's own, so none tells what another has stored. */
import type { Catalog } from "../../../db/catalog.ts";
import { type Dataset, datasetsOf, hasUsedName, type Reach } from "../../../db/library.ts";
import { personByEmail, personById } from "../../../db/people.ts";
import { isAtLeast, type Role } from "../../../db/workflows.ts";
import { ProblemError } from "../../chain/problem.ts";
import type { DatasetName } from "../../commands/library/requests.ts";
import { LibraryError } from "./error.ts";

const LONGEST_NAME = 200;

export const isLive = (dataset: Dataset): boolean => dataset.deletedAt === null;

export function checkedName(name: string): string {
  if (!/^(?!\.\.?$)\P{Cc}+$/u.test(name) || name !== name.trim() || name.length > LONGEST_NAME) {
    throw new ProblemError(`"${name.slice(0, LONGEST_NAME)}" cannot be a dataset's name.`, {
      mend: `Use 1 to ${LONGEST_NAME} characters, on one line, with no space at either end.`,
      subject: name,
    });
  }
  return name.normalize("NFC");
}

/** The account that `owner=` names: by its address, or by its id, which tells a stranger nothing. */
export async function accountNamed(catalog: Catalog, owner: string): Promise<string | undefined> {
  return (await (owner.includes("@") ? personByEmail : personById)(catalog, owner))?.id;
}

/** The datasets that a user may mean by a name: one of `preferred`'s, else those shared with them. */
export async function candidatesFor(
  catalog: Catalog,
  user: Reach,
  { name, owner }: DatasetName,
  { preferred = user.id, withBin = false } = {},
): Promise<Dataset[]> {
  const find = async (owner?: string) =>
    (await datasetsOf(catalog, user, { name: name.normalize("NFC"), owner }))
      .filter((dataset) => isLive(dataset) || (withBin && isAtLeast(dataset.role, "editor")));
  if (owner !== undefined) {
    return find(await accountNamed(catalog, owner) ?? "");
  }
  for (const account of new Set([preferred, user.id])) {
    const found = await find(account);
    if (found.length > 0) {
      return found;
    }
  }
  return find();
}

/** It suggests no other name: a cell's error shows to all who can read its workflow. */
export function absenceOf(name: string): LibraryError {
  return new LibraryError(404, `There is no dataset "${name}", or you have no access to it.`, {
    mend: "The library's page and `list uploads` show those that you have.",
    subject: name,
  });
}

export async function findDataset(
  catalog: Catalog,
  user: Reach,
  named: DatasetName,
  options?: Parameters<typeof candidatesFor>[3],
): Promise<Dataset> {
  const found = await candidatesFor(catalog, user, named, options);
  if (found.length === 0) {
    throw absenceOf(named.name);
  }
  if (found.length > 1) {
    throw new LibraryError(409, `Several people have shared a "${named.name}" with you.`, {
      mend: `Say whose: ${found.map(({ ownerEmail }) => `owner=${ownerEmail}`).join(" or ")}`,
      subject: named.name,
    });
  }
  return found[0];
}

/**
 * A bare name that was once the user's own never comes to mean another's, or a second `delete`
 * would take a colleague's dataset of the same name.
 */
export async function findDatasetToChange(
  catalog: Catalog,
  user: Reach,
  named: DatasetName,
  options?: { withBin: boolean },
): Promise<Dataset> {
  const dataset = await findDataset(catalog, user, named, options);
  const isAnothers = named.owner === undefined && dataset.owner !== user.id;
  if (isAnothers && await hasUsedName(catalog, user.id, dataset.name)) {
    throw new LibraryError(404, `Your own "${named.name}" has been deleted.`, {
      mend: "To change somebody else's of that name, say whose with owner=.",
      subject: named.name,
    });
  }
  return dataset;
}

export function requireDatasetRole(dataset: Dataset, least: Role): Dataset {
  if (!isAtLeast(dataset.role, least)) {
    const message =
      `This needs the role ${least} in "${dataset.name}", and yours is ${dataset.role}.`;
    throw new LibraryError(403, message, { subject: dataset.name });
  }
  return dataset;
}
