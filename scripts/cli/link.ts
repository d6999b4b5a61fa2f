import { ensureUser, OWNER } from "../../db/accounts.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { openMachine } from "../../functions/hosts/machine.ts";
import { DEFAULT_PORT } from "../../functions/hosts/settings.ts";
import { signInLink } from "../../functions/routes/auth.ts";
import { defineSubcommand, EXIT } from "./subcommand.ts";
import { print } from "./terminal.ts";

export const subcommand = defineSubcommand({
  help: `Usage: cairn link [--url URL]

Prints a link that signs the owner in, once, within a day: for a phone, or after a sign-out.

  --url URL   The server's address; else $CAIRN_URL, else http://127.0.0.1:${DEFAULT_PORT}
  --data DIR  The data folder`,
  options: { url: { type: "string" } },
  operands: [],
  async run({ options, data }) {
    const machine = await openMachine({ data });
    try {
      const address = options.url ?? machine.settings.origin ?? `http://127.0.0.1:${DEFAULT_PORT}`;
      if (!/^https?:/.test(address) || !URL.canParse(address)) {
        throw new ProblemError(`--url takes an address that starts with http, not "${address}".`);
      }
      await ensureUser(machine.catalog, OWNER);
      const site = { ...machine, ...machine.settings };
      await print(`${await signInLink(site, new URL(address).origin, OWNER.email)}\n`);
      return EXIT.done;
    } finally {
      machine.close();
    }
  },
});
