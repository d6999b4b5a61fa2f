import { defineCommand } from "../command.ts";
import { HOST_STEP, NEEDS_HOST, optionalText, ORDER_OPTIONS, STEP_OPTIONS } from "./options.ts";

const { always: _always, ...APPROVAL_OPTIONS } = ORDER_OPTIONS;

export const waitForFile = defineCommand({
  ...HOST_STEP,
  name: "wait for file",
  parameters: { path: { type: "text", help: "The file, in quotes." }, ...STEP_OPTIONS },
  forms: ["{path}"],
  writes: "nothing",
  help: {
    summary: "Waits until a file is there.",
    example: 'wait for file "ready.flag" timeout=30m',
    needs: NEEDS_HOST,
  },
  run: async (args, context) =>
    (await import("./run-step.ts")).runStep({ command: "wait for file", args }, context),
});

export const waitForWebhook = defineCommand({
  ...HOST_STEP,
  name: "wait for webhook",
  parameters: {
    hook: { type: "text", help: "The path to listen for, in quotes." },
    listen: optionalText("`[host:]port`. Unless told, loopback and a free port."),
    secrets: STEP_OPTIONS.secrets,
    ...ORDER_OPTIONS,
  },
  forms: ["{hook}"],
  writes: "current",
  help: {
    summary: "Waits for a POST to a path. Its body is the new current value.",
    example: 'wait for webhook "/built/$HOOK" secrets=HOOK listen=9400 timeout=4h',
    needs: NEEDS_HOST,
  },
  run: async (args, context) =>
    (await import("./run-step.ts")).runStep({ command: "wait for webhook", args }, context),
});

export const waitForApproval = defineCommand({
  ...HOST_STEP,
  name: "wait for approval",
  parameters: {
    question: { type: "text", help: "What is asked, in quotes." },
    ...APPROVAL_OPTIONS,
  },
  forms: ["{question}"],
  writes: "nothing",
  help: {
    summary: "Holds the host steps below it until an editor approves.",
    details: "They do so in the app, or with `cairn approve`. It asks again whenever a host step " +
      "above it runs again.",
    example: 'wait for approval "Roll out to production?" timeout=4h',
    needs: "somebody to approve",
  },
  run: async (args, context) =>
    (await import("./run-step.ts")).runStep({ command: "wait for approval", args }, context),
});
