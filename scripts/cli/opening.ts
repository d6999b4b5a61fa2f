/** Opens the data, and the workflow that an operand names. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { ensureUser, OWNER } from "../../db/accounts.ts";
import { describeFault } from "../../db/faults.ts";
import { placesOf } from "../../db/places.ts";
import { FIRST_BRANCH } from "../../db/workflows.ts";
import type { Draft } from "../../functions/chain/draft.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { suggest } from "../../functions/chain/suggest.ts";
import type { Answers } from "../../functions/execute/answers.ts";
import { type Place, readDraft } from "../../functions/execute/revisions.ts";
import { type Machine, type MachineOptions, openMachine } from "../../functions/hosts/machine.ts";
import { clearStatus, showStatus, tell } from "./terminal.ts";
import { checkIn, readWorkflowFile } from "./workflow-file.ts";

export type Opened = Place & { readonly machine: Machine; readonly draft: Draft };

export const WORKFLOW_HELP = `WORKFLOW is a file, or an id that "cairn list" shows.`;

export const BRANCH_OPTION = { branch: { type: "string" } } as const;

export async function withMachine<Value>(
  { data, variables, isTrusted, allowsHost }: MachineOptions & { readonly allowsHost?: boolean },
  work: (machine: Machine) => Promise<Value>,
): Promise<Value> {
  const machine = await openMachine({ data, variables, isTrusted });
  const { python } = machine.answers;
  const answers: Answers = {
    ...machine.answers,
    python: python && (async (request, asker) => {
      if (request.environment !== undefined && isTrusted) {
        await (await import("./consent.ts")).requireConsent(asker, allowsHost);
      }
      return python(request, asker);
    }),
  };
  try {
    return await work({
      ...machine,
      answers,
      logFault: (error) => tell(`cairn: ${describeFault(error)}`),
    });
  } finally {
    clearStatus();
    machine.close();
  }
}

/** For tools that would report success on a mistyped folder, if they made it. */
export function withExistingData<Value>(
  options: MachineOptions,
  work: (machine: Machine) => Promise<Value>,
): Promise<Value> {
  if (!options.variables?.CAIRN_CATALOG_URL && !existsSync(join(options.data, "catalog.db"))) {
    throw new ProblemError(`There is no Cairn data in "${options.data}".`, {
      mend: "Name its folder with --data DIR or $CAIRN_DATA.",
    });
  }
  return withMachine(options, work);
}

export function isId(name: string): boolean {
  return /^[0-9a-f]{20}$/.test(name) && !existsSync(name);
}

export async function placeNamed(
  machine: Machine,
  id: string,
  name = FIRST_BRANCH,
): Promise<Place> {
  const places = await placesOf(machine.catalog, id);
  const place = places.find(({ branch }) => branch.name === name);
  if (places.length === 0) {
    throw new ProblemError(`There is no workflow ${id}.`, { mend: 'See "cairn list".' });
  }
  if (place === undefined) {
    throw new ProblemError(`The workflow has no branch "${name}".`, {
      mend: suggest(name, places.map(({ branch }) => branch.name), "branches"),
    });
  }
  return place;
}

/**
 * A file is saved as its workflow's head first, which runs nothing. It is trusted as `run` trusts it.
 * An id may be anybody's workflow, so its cells get only what a server would give them.
 */
export async function withWorkflow<Value>(
  call: MachineOptions & { readonly options: { readonly branch?: string } },
  name: string,
  work: (opened: Opened) => Promise<Value>,
): Promise<Value> {
  const file = isId(name) ? undefined : await readWorkflowFile(name);
  return (file ? withMachine : withExistingData)(
    { ...call, isTrusted: file !== undefined },
    async (machine) => {
      showStatus("Reading files…");
      const id = file === undefined
        ? name
        : (await checkIn(machine, await ensureUser(machine.catalog, OWNER), file)).workflow.id;
      const place = await placeNamed(machine, id, call.options.branch);
      const { draft } = await readDraft(machine, place.branch.head);
      return work({ ...place, machine, draft });
    },
  );
}
