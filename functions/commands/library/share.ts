import { defineCommand } from "../command.ts";
import { addressesIn, DATASET_ROLES, EMAILS, NAME, OWNER, reports } from "./requests.ts";

export const share = defineCommand({
  name: "share",
  version: 1,
  parameters: {
    name: NAME,
    emails: EMAILS,
    role: { type: "choice", choices: DATASET_ROLES, default: "editor", help: "What they may do." },
    owner: OWNER,
  },
  forms: ["{name} {emails}"],
  takesInput: false,
  gives: "text",
  writes: "nothing",
  effect: true,
  help: {
    summary: "Gives people a role in a dataset of the library.",
    details: "A viewer may download it. An editor may also upload, share and delete. " +
      "It happens in every run that you ask for.",
    example: "share weather friend@example.com, colleague@example.com role=viewer",
    needs: "a dataset, and people with these addresses",
  },
  async run({ name, owner, emails: phrase, role }, context) {
    const emails = addressesIn(phrase);
    await context.ask("share", { name, owner, emails, role });
    return reports(`Shared "${name}" with ${emails.join(", ")}, as ${role}.`);
  },
});
