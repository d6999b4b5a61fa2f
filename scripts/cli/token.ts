import { createToken, ensureUser, OWNER } from "../../db/accounts.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { openMachine } from "../../functions/hosts/machine.ts";
import { defineSubcommand, EXIT } from "./subcommand.ts";
import { print } from "./terminal.ts";

export const subcommand = defineSubcommand({
  help: `Usage: cairn token create

Prints a new API token of the owner. Only its hash is kept, so it cannot be shown again.

  --data DIR  The data folder`,
  options: {},
  operands: ["create"],
  async run({ operands: [verb], data }) {
    if (verb !== "create") {
      throw new ProblemError(`There is no "token ${verb}".`, { mend: "Write: cairn token create" });
    }
    const machine = await openMachine({ data });
    try {
      const owner = await ensureUser(machine.catalog, OWNER);
      await print(`${await createToken(machine.catalog, owner.id)}\n`);
      return EXIT.done;
    } finally {
      machine.close();
    }
  },
});
