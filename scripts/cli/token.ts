import {
  ensureUser,
  issueToken,
  OWNER,
  revokeToken,
  type Token,
  tokensOf,
} from "../../db/accounts.ts";
import type { Catalog } from "../../db/catalog.ts";
import { personByEmail } from "../../db/people.ts";
import { TOKEN_ROLES } from "../../db/schema.ts";
import { membershipOf } from "../../db/workflows.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { openMachine } from "../../functions/hosts/machine.ts";
import { defineSubcommand, EXIT, wholeNumber } from "./subcommand.ts";
import { print } from "./terminal.ts";

const DAY_MS = 24 * 60 * 60 * 1000;

type Limits = { name?: string; role?: string; workflow?: string; days?: string };

async function create(
  catalog: Catalog,
  user: { id: string; admin: boolean },
  { name, workflow, ...options }: Limits,
): Promise<string> {
  const role = TOKEN_ROLES.find((known) => known === options.role);
  if (options.role !== undefined && role === undefined) {
    throw new ProblemError(`--role takes ${TOKEN_ROLES.join(", ")}, not "${options.role}".`);
  }
  if (role === "runner" && !user.admin) {
    throw new ProblemError("Only an administrator can have a token with the role runner.");
  }
  if (
    workflow !== undefined && !await membershipOf(catalog, user.id, { id: workflow }, user.admin)
  ) {
    throw new ProblemError(`There is no workflow "${workflow}" that this user has a role in.`, {
      mend: "Its id is the end of its address in the app.",
    });
  }
  const expiresAt = options.days === undefined
    ? null
    : Date.now() + wholeNumber("--days", options.days, 1, 3650) * DAY_MS;
  const limits = { name, workflow, expiresAt, role: role ?? (user.admin ? undefined : "owner") };
  return (await issueToken(catalog, user.id, limits)).secret;
}

function listing(tokens: readonly Token[], asJson?: boolean): string {
  const rows = tokens.map(({ id, name, role, workflow, expiresAt }) => (
    { id, name, role, workflow, expiresAt: expiresAt && new Date(expiresAt).toISOString() }
  ));
  const lines = rows.map(({ id, name, role, workflow, expiresAt }) =>
    `${id}  ${role}${workflow ? ` of ${workflow}` : ""}, ` +
    `${expiresAt ? `until ${expiresAt}` : "for ever"}: ${JSON.stringify(name)}\n`
  );
  return asJson ? `${JSON.stringify(rows, null, 2)}\n` : lines.join("");
}

export const subcommand = defineSubcommand({
  help: `Usage: cairn token create|list|revoke [ID]

"create" prints a new API token of the owner. Only its hash is kept, so it cannot be shown again.

  --role ROLE      The most that it may do: ${TOKEN_ROLES.join(", ")}
  --workflow ID    The one workflow that it reaches
  --days N         How long it lasts; for ever unless told
  --name TEXT      What it is for
  --email ADDRESS  The tokens of somebody else
  --json           List them as JSON
  --data DIR       The data folder`,
  options: {
    role: { type: "string" },
    workflow: { type: "string" },
    days: { type: "string" },
    name: { type: "string" },
    email: { type: "string" },
    json: { type: "boolean" },
  },
  operands: ["create, list or revoke", "[ID]"],
  async run({ options, operands: [verb, id], data }) {
    if (
      !["create", "list", "revoke"].includes(verb) || (verb === "revoke") === (id === undefined)
    ) {
      throw new ProblemError(`There is no "${["token", verb, id ?? []].flat().join(" ")}".`, {
        mend: "Write: cairn token create, cairn token list, or cairn token revoke ID",
      });
    }
    const machine = await openMachine({ data });
    try {
      const { catalog } = machine;
      await ensureUser(catalog, OWNER);
      const user = await personByEmail(catalog, options.email ?? OWNER.email);
      if (user === undefined) {
        throw new ProblemError(`Nobody here has the address ${options.email}.`);
      }
      if (verb === "create") {
        await print(`${await create(catalog, user, options)}\n`);
      } else if (verb === "list") {
        await print(listing(await tokensOf(catalog, user.id), options.json));
      } else if (!await revokeToken(catalog, user.id, id)) {
        throw new ProblemError(`There is no token "${id}".`, { mend: "See: cairn token list" });
      }
      return EXIT.done;
    } finally {
      machine.close();
    }
  },
});
