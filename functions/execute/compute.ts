/** Runs a command: opens its inputs, hands it a context, and stores what it makes. */
import { piecesOf } from "../../db/object-store.ts";
import type { ArtifactKind, ColumnType } from "../chain/artifacts.ts";
import { BoundedCache } from "../chain/cache.ts";
import { counted } from "../chain/counted.ts";
import type { Hash } from "../chain/hash.ts";
import { INPUT, type Message, type Result } from "../chain/objects.ts";
import { ProblemError } from "../chain/problem.ts";
import { readObject } from "../chain/store.ts";
import { type Command, type Context, kindOf } from "../commands/command.ts";
import { commandNamed } from "../commands/registry.ts";
import type { Limits } from "../sandbox/limits.ts";
import type { Engines, Oversight, Sandbox } from "../sandbox/sandbox.ts";
import { setupIn } from "../script/setup.ts";
import { fileRole, nameRole } from "../script/wiring.ts";
import { unite } from "../table/caveats.ts";
import { readAs } from "../table/convert.ts";
import { type ChunkSource, openTable } from "../table/stored.ts";
import { storeChunk } from "../table/storing.ts";
import type { Table, Workspace } from "../table/table.ts";
import type { Scalar, Vector } from "../table/vector.ts";
import type { Job, Runner } from "./runner.ts";
import { saveProduct } from "./save.ts";

export type Budget = {
  /** What one command may hold in memory. */
  readonly workBytes: number;
  /** What decoded chunks may take, between one cell and the next. */
  readonly cacheBytes: number;
  readonly code: Limits;
};

const MOST_MESSAGES = 30;

/** A runner that computes where it is called. */
export function inlineRunner(
  budget: Budget,
  engines: Engines,
  oversight: Oversight = { watch: (work) => work(), isAbandoned: () => false },
): Runner {
  const sandbox = { limits: budget.code, engines, ...oversight };
  const cache = new BoundedCache<Vector>(budget.cacheBytes);
  return (job) => compute(job, budget, { reader: job.storage, cache }, sandbox);
}

async function compute(
  job: Job,
  budget: Budget,
  source: ChunkSource,
  sandbox: Sandbox,
): Promise<Result> {
  const { action, key } = job.task;
  const command = requireCommand(action.command);
  if (command.run === undefined) {
    throw new ProblemError(`${command.name} computes nothing.`);
  }
  const workspace = workspaceFor(job, budget, source);
  const messages: Message[] = [];
  const opened = new Map<string, Promise<Table>>();
  const tableAt = (role: string, what: string) => {
    const table = opened.get(role) ?? openInput(job, role, what, source);
    opened.set(role, table);
    return table;
  };
  const objects: Context["objects"] = {
    read: (hash, size) => job.storage.read(hash, size),
    table: (hash) => openTable(hash, source),
    async file(hash) {
      const size = await job.storage.sizeOf(hash);
      const range = (from: number, to: number) => piecesOf(job.storage, hash, size, { from, to });
      return { size, range, open: () => range(0, size) };
    },
  };
  const inputs = Object.entries(action.inputs)
    .map(([role, hash]) => [role, { hash, kind: job.task.kinds[role] }]);
  const context: Context = {
    ...workspace,
    key,
    objects,
    inputs: Object.fromEntries(inputs),
    ask: job.storage.ask,
    sandbox,
    setup: setupIn(action.args),
    parameters: await parametersOf(job),
    table: () => tableAt(INPUT, "The current value"),
    stored: (name) => tableAt(nameRole(name), name),
    async file(name) {
      const hash = action.inputs[fileRole(name)];
      if (hash === undefined) {
        throw new ProblemError(`There is no file named "${name}".`, { subject: name });
      }
      return await objects.file(hash);
    },
    tell: (message) => void messages.push(message),
    command: requireCommand,
  };

  const products = await command.run(action.args, context);
  // A doubt about a whole input is a doubt about all that is made from it.
  const caveats = unite(...(await Promise.all(opened.values())).map((table) => table.caveats));
  const outputs: Record<string, Hash> = {};
  const kinds: Record<string, ArtifactKind> = {};
  for (const [role, product] of Object.entries(products)) {
    outputs[role] = await saveProduct(product, { writer: job.storage, workspace, caveats });
    kinds[role] = kindOf(product);
  }
  return { kind: "result", v: 1, key, outputs, kinds, messages: abridged(messages) };
}

function requireCommand(name: string): Command {
  const command = commandNamed(name);
  if (command === undefined) {
    throw new ProblemError(`This host has no command "${name}".`);
  }
  return command;
}

function workspaceFor(job: Job, budget: Budget, source: ChunkSource): Workspace {
  const megabytes = (bytes: number) => `${Math.ceil(bytes / 2 ** 20)} MB`;
  return {
    keep(vector) {
      job.signal.throwIfAborted();
      return storeChunk(vector, job.storage, source);
    },
    reserve(bytes) {
      if (bytes > budget.workBytes) {
        throw new ProblemError(
          `This needs about ${megabytes(bytes)} of memory, and this host gives a cell ` +
            `${megabytes(budget.workBytes)}.`,
          { mend: "Filter or select first, or run it on a larger host." },
        );
      }
    },
    progress(fraction) {
      job.signal.throwIfAborted();
      job.progress(fraction);
    },
  };
}

function openInput({ task }: Job, role: string, what: string, source: ChunkSource): Promise<Table> {
  const kind = task.kinds[role];
  if (kind !== "table") {
    const message = `${what} is a ${kind}, but ${task.action.command} needs a table.`;
    return Promise.reject(new ProblemError(message, { subject: what }));
  }
  return openTable(task.action.inputs[role], source);
}

async function parametersOf({ task, storage }: Job): Promise<Context["parameters"]> {
  const parameters = new Map<string, { type: ColumnType; value: Scalar }>();
  const prefix = nameRole("");
  for (const [role, hash] of Object.entries(task.action.inputs)) {
    if (role.startsWith(prefix) && task.kinds[role] === "value") {
      const { type, value } = await readObject(storage, hash, "value");
      const text = type === "json" ? JSON.stringify(value) : String(value);
      const isText = type === "json" || type === "text";
      parameters.set(role.slice(prefix.length), {
        type: isText ? "text" : type,
        value: value === null ? null : isText ? text : readAs(text, type),
      });
    }
  }
  return parameters;
}

function abridged(messages: readonly Message[]): Message[] {
  const distinct = [...new Map(messages.map((message) => [message.text, message])).values()];
  if (distinct.length <= MOST_MESSAGES) {
    return distinct;
  }
  const rest = distinct.slice(MOST_MESSAGES - 1);
  const level = rest.some((message) => message.level === "warning") ? "warning" : "info";
  const text = `And ${counted(rest.length, "more message")}.`;
  return [...distinct.slice(0, MOST_MESSAGES - 1), { level, text }];
}
