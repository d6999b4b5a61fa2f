import { defineCommand } from "../command.ts";
import { addressesIn, EMAILS, NAME, OWNER, reports } from "./requests.ts";

export const unshare = defineCommand({
  name: "unshare",
  version: 1,
  parameters: { name: NAME, emails: EMAILS, owner: OWNER },
  forms: ["{name} {emails}"],
  takesInput: false,
  gives: "text",
  writes: "nothing",
  effect: true,
  help: {
    summary: "Takes away people's roles in a dataset of the library.",
    details: "Their workflows keep the versions that they have downloaded already.",
    example: "unshare weather friend@example.com",
    needs: "a dataset, and a person with this address",
  },
  async run({ name, owner, emails: phrase }, context) {
    const emails = addressesIn(phrase);
    await context.ask("share", { name, owner, emails, role: null });
    return reports(`"${name}" is not shared with ${emails.join(", ")}.`);
  },
});
