import { z } from "zod";
import { ensureUser, OWNER } from "../../db/accounts.ts";
import { addressOfInvitation, INVITATION_DAYS, invite } from "../../db/invitations.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { openMachine } from "../../functions/hosts/machine.ts";
import { originFrom, URL_HELP } from "./server-address.ts";
import { defineSubcommand, EXIT } from "./subcommand.ts";
import { print } from "./terminal.ts";

export const subcommand = defineSubcommand({
  help: `Usage: cairn invite EMAIL [--admin] [--url URL]

Prints a link with which somebody joins, within ${INVITATION_DAYS} days. Give it to them: no mail is sent.

  --admin     Make them an administrator
  --url URL   ${URL_HELP}
  --data DIR  The data folder`,
  options: { url: { type: "string" }, admin: { type: "boolean" } },
  operands: ["EMAIL"],
  async run({ options, operands: [email], data }) {
    if (!z.regexes.email.test(email)) {
      throw new ProblemError(`"${email}" is not an email address.`);
    }
    const machine = await openMachine({ data });
    try {
      const origin = originFrom(options.url, machine.settings);
      const { id: invitedBy } = await ensureUser(machine.catalog, OWNER);
      const invitation = await invite(machine.catalog, { email, admin: options.admin, invitedBy });
      if (invitation === undefined) {
        throw new ProblemError(`${email} has an account already.`, {
          mend: `To sign them in: cairn link --email ${email}`,
        });
      }
      await print(`${addressOfInvitation(origin, invitation)}\n`);
      return EXIT.done;
    } finally {
      machine.close();
    }
  },
});
