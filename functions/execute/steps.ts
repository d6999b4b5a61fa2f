/**
 * Runs the steps of a template, a procedure or a call. Each step is a cell with its own key, so it
 * reuses what the same cell computed anywhere else in the account.
 */
import type { Entry } from "../chain/draft.ts";
import type { Hash } from "../chain/hash.ts";
import { type Cell, INPUT, MAIN, type Result, type Write } from "../chain/objects.ts";
import { DeclinedError, ProblemError } from "../chain/problem.ts";
import type { Artifact, CellState, Recipe } from "../chain/states.ts";
import { SIGNATURES } from "../commands/signatures.ts";
import type { StepsAnswer, StepsRequest } from "../commands/steps/run-steps.ts";
import { asideRole, cellOf, fileRole, isPinned, nameRole } from "../script/wiring.ts";
import { executeAction } from "./action.ts";
import type { Asker } from "./answers.ts";
import { withSettings } from "./parameters.ts";
import { runRecovering } from "./recovery.ts";

const GIVEN = "given";

function entryOf(id: string, cell: Partial<Cell>): Entry {
  const blank = {
    kind: "cell",
    v: 1,
    text: "",
    command: GIVEN,
    args: {},
    reads: [],
    writes: [],
  } as const;
  return { id, frozen: false, cell: { ...blank, ...cell } };
}

/** Cells that stand above the steps, and hand the inputs down as if they had made them. */
function givenEntries(inputs: StepsRequest["inputs"]): Entry[] {
  const names = Object.keys(inputs).filter((role) => role.startsWith(nameRole("")))
    .map((role) => role.slice(nameRole("").length));
  const give = (role: string, write: Write) =>
    Object.hasOwn(inputs, role)
      ? [entryOf(role, { args: { role }, writes: [{ ...write, output: MAIN }] })]
      : [];
  const forget = entryOf("forget", { inert: true, writes: [{}] });
  const store = (name: string) =>
    entryOf(`store ${name}`, {
      inert: true,
      reads: [{ role: INPUT, from: "current" }],
      writes: [{ name, input: INPUT }],
    });
  return [
    ...names.flatMap((
      name,
    ) => [...give(nameRole(name), {}), ...give(asideRole(name), { aside: true }), store(name)]),
    forget,
    ...give(INPUT, {}),
    ...give(asideRole(), { aside: true }),
  ];
}

function resultGiving(key: Hash, { hash, kind }: Artifact): Result {
  return {
    kind: "result",
    v: 1,
    key,
    outputs: { main: hash },
    kinds: { main: kind },
    messages: [],
  };
}

export async function answerSteps(request: StepsRequest, asker: Asker): Promise<StepsAnswer> {
  const { services, workflow, user, signal, action, spend } = asker;
  const { steps, inputs } = request;
  const { refreshed } = action.args;
  const own = steps.map((step, index) => {
    const args = refreshed && isPinned(step, SIGNATURES) ? { ...step.args, refreshed } : step.args;
    return entryOf(String(index), cellOf("", { ...step, args }, SIGNATURES));
  });
  const names = request.keepsNames ? [] : [
    ...new Set(
      own.flatMap(({ cell }) => cell.writes)
        .flatMap(({ name, file }) => name === undefined || file ? [] : [name]),
    ),
  ];
  const recalls = names.map((name) =>
    entryOf(nameRole(name), {
      inert: true,
      reads: [{ role: INPUT, from: "mention", name }],
      writes: [{ name, input: INPUT }],
    })
  );
  const files = Object.entries(inputs).filter(([role]) => role.startsWith(fileRole("")))
    .map(([role, { hash }]) => [role.slice(fileRole("").length), { hash, size: 0 }]);
  const given = givenEntries(inputs);
  const draft = withSettings(
    { entries: [...given, ...own, ...recalls], end: "", files: Object.fromEntries(files) },
    new Map(request.settings),
  );

  // The host steps of a call that is written twice act twice.
  const within = [action.args.within, action.args.twins].filter((part) => part !== undefined);
  // The steps' versions and set-up are those in the action, which is what its key covers.
  const recipe: Recipe = ({ id, cell }) => ({
    version: steps[Number(id)]?.version ?? 0,
    args: cell.turn && within.length > 0 ? { ...cell.args, within } : cell.args,
  });
  let ended = 0;
  const { states } = await runRecovering(services, workflow.owner, draft, {
    recipe,
    results: new Map(),
    signal,
    concurrency: services.concurrency,
    async execute(id, task, signal) {
      if (Object.hasOwn(inputs, id)) {
        return { status: "reused", ms: 0, result: resultGiving(task.key, inputs[id]) };
      }
      const ending = await executeAction(services, task, { workflow, user, signal, spend });
      asker.progress(Math.min(1, ++ended / steps.length));
      return ending;
    },
  });
  signal.throwIfAborted();
  const ownStates = states.slice(given.length, given.length + own.length);
  return {
    messages: ownStates.flatMap(({ result }) => result?.messages ?? []),
    outputs: outputsOf(ownStates, states.slice(given.length + own.length)),
  };
}

function outputsOf(
  steps: readonly CellState[],
  recalls: readonly CellState[],
): Record<string, Artifact> {
  const index = steps.findIndex(({ problem }) => problem !== undefined);
  const { problem, status, entry } = steps[index] ?? {};
  if (problem !== undefined) {
    const message = `In step ${index + 1} (${entry?.cell.command}): ${problem.message}`;
    throw new (status === "failed" ? ProblemError : DeclinedError)(message, { mend: problem.mend });
  }
  const main = steps.at(-1)?.current;
  const named = recalls.flatMap(({ entry, output }) => output ? [[entry.id, output]] : []);
  return { ...main && { main }, ...Object.fromEntries(named) };
}
