import { ensureUser, OWNER } from "../../db/accounts.ts";
import { reinstateOwner } from "../../db/people.ts";
import { openMachine } from "../../functions/hosts/machine.ts";
import { signInLink } from "../../functions/routes/auth.ts";
import { originFrom, URL_HELP } from "./server-address.ts";
import { defineSubcommand, EXIT } from "./subcommand.ts";
import { print } from "./terminal.ts";

export const subcommand = defineSubcommand({
  help: `Usage: cairn link [--email ADDRESS] [--url URL]

Prints a link that signs the owner in, once, within a day: for a phone, or after a sign-out or a
forgotten password. An owner who was suspended, or is no administrator, is put back as well.

  --email ADDRESS  Sign somebody else in
  --url URL        ${URL_HELP}
  --data DIR       The data folder`,
  options: { url: { type: "string" }, email: { type: "string" } },
  operands: [],
  async run({ options, data }) {
    const machine = await openMachine({ data });
    try {
      const origin = originFrom(options.url, machine.settings);
      if (options.email === undefined) {
        await ensureUser(machine.catalog, OWNER);
        await reinstateOwner(machine.catalog);
      }
      const site = { ...machine, ...machine.settings };
      await print(`${await signInLink(site, origin, options.email ?? OWNER.email)}\n`);
      return EXIT.done;
    } finally {
      machine.close();
    }
  },
});
