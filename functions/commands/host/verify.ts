import { defineCommand } from "../command.ts";
import { HOST_STEP, INPUTS, NEEDS_HOST, STEP_OPTIONS } from "./options.ts";

export const verify = defineCommand({
  ...HOST_STEP,
  name: "verify",
  parameters: {
    command: { type: "text", help: "A shell command that changes nothing, in quotes." },
    inputs: INPUTS,
    ...STEP_OPTIONS,
  },
  forms: ["{command}"],
  writes: "nothing",
  help: {
    summary: "Fails unless a shell command succeeds.",
    details: "It runs again whenever a host step above it does, and in `cairn drift`.",
    example: 'verify "test -d /tmp" retry=3',
    needs: NEEDS_HOST,
  },
  run: async (args, context) =>
    (await import("./run-step.ts")).runStep({ command: "verify", args }, context),
});
