import { defineCommand } from "../command.ts";
import { FORMAT, HOST_STEP, NEEDS_HOST, optionalText, STEP_OPTIONS } from "./options.ts";

export const http = defineCommand({
  ...HOST_STEP,
  name: "http",
  parameters: {
    method: {
      type: "choice",
      choices: ["get", "head", "post", "put", "patch", "delete"],
      optional: true,
      help: "`get` unless told.",
    },
    url: { type: "text", help: "The address, in quotes." },
    headers: optionalText("Lines of `Name: value`, with `\\n` between them."),
    body: optionalText("A text to send."),
    json: optionalText("JSON to send."),
    bearer: optionalText("The name of the secret that is the bearer token."),
    expect: optionalText("The statuses that mean success, `200-299` unless told."),
    format: FORMAT,
    ...STEP_OPTIONS,
  },
  forms: ["{method} {url}", "{url}"],
  writes: "current",
  help: {
    summary: "Makes an HTTP request from the host. The response's body is the new current value.",
    details: "It follows no redirect. See [Host steps](host-steps.md).",
    example: `http post "https://example.org/releases" json='{"version": 2}' bearer=API_TOKEN`,
    needs: NEEDS_HOST,
  },
  run: async (args, context) =>
    (await import("./run-step.ts")).runStep({ command: "http", args }, context),
});
