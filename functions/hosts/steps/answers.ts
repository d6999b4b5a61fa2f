/**
 * The answers that run host steps. No machine has them of itself: `cairn run`, `cairn drift` and
 * `cairn runner` add them to their services, so a server has no way to a process.
 */
import type { Draft } from "../../chain/draft.ts";
import { SIGNATURES } from "../../commands/signatures.ts";
import type { Answers } from "../../execute/answers.ts";
import { listIn } from "../../script/host-options.ts";
import { isHostStep } from "../../script/host-wiring.ts";
import { unnest } from "../../script/wiring.ts";
import type { Variables } from "../settings.ts";
import { answerRows } from "./rows.ts";
import { answerStep, type Doing } from "./step.ts";
import { surroundingsOf } from "./surroundings.ts";
import { Vault } from "./vault.ts";

export type HostOptions = {
  /** The environment, with the secrets and the settings. */
  readonly variables: Variables;
  /** `$CAIRN_FOLDER`: where a relative path starts, and where `secrets.age` is looked for. */
  readonly folder: string;
  /** The workflow. The secrets that any step names are kept out of every step's output. */
  readonly draft?: Draft;
  /** Takes each line that a step prints, as it comes. It holds no secret. */
  log(label: string, line: string): void;
  /** In place of a step's own work. */
  readonly doing?: Doing;
};

function secretsIn(draft: Draft | undefined): string[] {
  return (draft?.entries ?? []).flatMap(({ cell }) => unnest(cell, SIGNATURES))
    .filter(([{ name }]) => isHostStep(name))
    .flatMap(([, { secrets, bearer }]) => [...listIn(secrets), ...listIn(bearer)]);
}

export function hostAnswers(
  options: HostOptions,
): Required<Pick<Answers, "hostStep" | "hostRows">> {
  const vault = new Vault(options.variables, options.folder, secretsIn(options.draft));
  return {
    hostStep: async (request, asker) =>
      answerStep(request, asker, await surroundingsOf(request, options, vault), options.doing),
    hostRows: answerRows,
  };
}
