/** Roles in a dataset. An editor may give and take any role but owner. */
import { type Catalog, commit } from "../../../db/catalog.ts";
import {
  type Dataset,
  grantDataset,
  membersOfDataset,
  revokeDataset,
} from "../../../db/library.ts";
import { type Person, personByEmail } from "../../../db/people.ts";
import type { Role } from "../../../db/workflows.ts";
import { ProblemError } from "../../chain/problem.ts";
import { LibraryError } from "./error.ts";
import { requireDatasetRole } from "./finding.ts";

export async function personToAdd(catalog: Catalog, email: string): Promise<Person> {
  const person = await personByEmail(catalog, email);
  if (person === undefined) {
    throw new ProblemError(`Nobody here has the address ${email}.`, {
      mend: "Check it, or have an administrator invite them first.",
      subject: email,
    });
  }
  return person;
}

/** Gives these people a role, or with null takes theirs away: all of them, or none. */
export async function setRoles(
  catalog: Catalog,
  dataset: Dataset,
  emails: readonly string[],
  role: Role | null,
): Promise<void> {
  requireDatasetRole(dataset, role === "owner" ? "owner" : "editor");
  const members = await membersOfDataset(catalog, dataset.id);
  const statements = [];
  for (const email of emails) {
    const { id } = await personToAdd(catalog, email);
    if (id === dataset.owner && role !== "owner") {
      const message = `"${dataset.name}" is in the library of ${email}, who stays an owner.`;
      throw new LibraryError(409, message, { subject: email });
    }
    if (members.some((member) => member.id === id && member.role === "owner")) {
      requireDatasetRole(dataset, "owner");
    }
    statements.push(
      role === null
        ? revokeDataset(catalog, dataset.id, id)
        : grantDataset(catalog, dataset.id, id, role),
    );
  }
  await commit(catalog, statements);
}
