/** What a step gets from the host that runs it: its variables, its secrets and its place. */
import { resolve } from "node:path";
import process from "node:process";
import { DeclinedError, ProblemError } from "../../chain/problem.ts";
import { fill } from "../../commands/host/filling.ts";
import type { StepRequest } from "../../commands/host/requests.ts";
import { readerOf } from "../settings.ts";
import type { HostOptions } from "./answers.ts";
import { Redaction } from "./redaction.ts";
import type { Trial } from "./trial.ts";
import type { Vault } from "./vault.ts";

export type Surroundings =
  & Pick<Trial, "place" | "environment" | "variables" | "folder" | "show">
  & {
    readonly redaction: Redaction;
  };

/** None of the others, among which are Cairn's own secrets. */
const INHERITED = ["PATH", "HOME", "USER", "LOGNAME", "TMPDIR", "SSH_AUTH_SOCK"];

/** Linux takes no more in one variable. */
const LONGEST_VALUE_BYTES = 130_000;

function checkValue(name: string, value: string): void {
  if (value.includes("\0") || new TextEncoder().encode(value).length > LONGEST_VALUE_BYTES) {
    throw new ProblemError(
      `$${name} has a NUL character or over 130 kB, which no variable can hold.`,
      {
        mend: "Hand it over as a file.",
        subject: name,
      },
    );
  }
}

/** What a host lacks is no failure of the step, so `on_fail=` does not hide it. */
export async function surroundingsOf(
  request: StepRequest,
  options: HostOptions,
  vault: Vault,
): Promise<Surroundings> {
  const { text } = readerOf(options.variables);
  const { folder } = options;
  const secrets = await vault.secrets(request.secrets);
  const passed = request.env.map((name) => {
    if (options.variables[name] === undefined) {
      throw new DeclinedError(`This host has no variable ${name}.`, { subject: name });
    }
    return [name, text(name) ?? ""];
  });
  const open: Record<string, string> = {
    ...request.on === undefined && { CAIRN_FOLDER: folder },
    ...request.variables,
    ...Object.fromEntries(passed),
  };
  const variables = { ...open, ...secrets };
  Object.entries(variables).forEach(([name, value]) => checkValue(name, value));
  const inherited = INHERITED.map((name) => [name, text(name) ?? process.env[name]]);
  const sshConfig = text("CAIRN_SSH_CONFIG");
  const redaction = new Redaction(vault.known);
  return {
    folder,
    variables,
    redaction,
    environment: {
      ...Object.fromEntries(inherited.filter(([, value]) => value !== undefined)),
      LC_ALL: process.platform === "darwin" ? "en_US.UTF-8" : "C.UTF-8",
      TZ: "UTC",
    },
    place: {
      on: request.on && fill(request.on, open),
      as: request.as && fill(request.as, open),
      sshConfig: sshConfig && resolve(sshConfig),
    },
    show: (line) => options.log(redaction.text(request.label), line),
  };
}
