/** The options that host steps share. */
import { INPUT_FORMATS } from "../../formats/read.ts";

export const optionalText = (help: string) => ({ type: "text", optional: true, help } as const);

/** When it runs. */
export const ORDER_OPTIONS = {
  name: optionalText("A name for `after=`. It holds the outcome: `ok`, `skipped` or `failed`."),
  after: optionalText(
    "The steps to wait for, with commas between them, or `none`. Else all above.",
  ),
  when: optionalText(
    "A condition on parameters, outcomes and its row. Unless it holds, the step is skipped.",
  ),
  always: { type: "boolean", alone: true, optional: true, help: "Whether it runs in every run." },
  tags: optionalText("Words by which `cairn run --tags` chooses it."),
  timeout: optionalText("How long one try may take, such as `30s`, `5m` or `4h`."),
  on_fail: {
    type: "choice",
    choices: ["stop", "warn", "ignore"],
    optional: true,
    help: "Whether a failure stops what follows, which it does unless told.",
  },
} as const;

export const STEP_OPTIONS = {
  ...ORDER_OPTIONS,
  skip_if: optionalText("A shell command. If it succeeds, the step is skipped."),
  retry: { type: "integer", least: 0, optional: true, help: "How many more tries it gets." },
  backoff: optionalText(
    "The pause before the second try, `1s` unless told. It doubles, up to a minute.",
  ),
  on: optionalText("An SSH host, as `[user@]host[:port]`."),
  as: optionalText("The user to run as."),
  secrets: optionalText("The names of the secrets that it needs."),
  env: optionalText("The names of the host's other variables that it needs."),
  each: {
    type: "integer",
    least: 1,
    alone: 1,
    optional: true,
    help: "Runs it for each row of the current table, this many at a time.",
  },
  race: {
    type: "boolean",
    alone: true,
    optional: true,
    help: "Runs it for all rows, until one succeeds.",
  },
  stages: optionalText("Runs it for the rows in stages of these sizes, such as `1,25%,rest`."),
  check: optionalText(
    "A shell command that must succeed for each row of a stage before the next starts.",
  ),
  collect: optionalText("The column for what it prints."),
} as const;

export const INPUTS = optionalText("The files to put in its folder, with commas between them.");

export const FORMAT = {
  type: "choice",
  choices: INPUT_FORMATS,
  optional: true,
  help: "Reads what it gives as a table in this format.",
} as const;

/** What the definitions of all host steps have. */
export const HOST_STEP = {
  version: 1,
  takesInput: false,
  gives: "text",
  pinned: { parameter: "name", pattern: "" },
} as const;

export const NEEDS_HOST = "`cairn run`, or a runner";
