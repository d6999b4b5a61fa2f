/** A code cell's inputs, in the forms that JavaScript and Python are given them. */
import { Buffer } from "node:buffer";
import type { Caveat, GuestLanguage } from "../../chain/artifacts.ts";
import type { Hash } from "../../chain/hash.ts";
import type { Artifact } from "../../chain/states.ts";
import { readObject } from "../../chain/store.ts";
import { plainTable } from "../../sandbox/columns.ts";
import type { Bindings, Call, Given } from "../../sandbox/exchange.ts";
import { excess, MOST_PRINTED, MOST_SHOWN } from "../../sandbox/limits.ts";
import { nameRole } from "../../script/roles.ts";
import { mayHaveCaveats } from "../../table/doubts.ts";
import { bytesOf, type Table } from "../../table/table.ts";
import type { Context } from "../command.ts";

/** What a cell was given, at any depth: a function brings what it captured. */
export type Inputs = {
  readonly call: Call;
  /** By the ids of the call. */
  readonly artifacts: ReadonlyMap<string, Artifact>;
  /** The current value first. */
  readonly tables: readonly Table[];
  readonly packages: readonly string[];
};

const LANGUAGE_NAMES: Readonly<Record<GuestLanguage, string>> = {
  js: "JavaScript",
  python: "Python",
};

/** No engine takes a longer text than this, which is what the inputs travel as. */
const MOST_INPUT_BYTES = 400 * 2 ** 20;

/** Code can mix any value into any other, so one caveat stands for all that went in. */
export function inheritedCaveats(tables: readonly Table[]): readonly Caveat[] | undefined {
  const isDoubted = tables.some(({ caveats, columns }) =>
    caveats || columns.some((column) => column.caveats || column.chunks.some(mayHaveCaveats))
  );
  return isDoubted
    ? [{ code: "inherited", message: "This was made by code, from data that has caveats." }]
    : undefined;
}

export async function callFor(
  language: GuestLanguage,
  code: string,
  context: Context,
  inputs = context.inputs,
): Promise<Inputs> {
  const { objects, sandbox: { limits } } = context;
  const given: Record<string, Given> = {};
  const artifacts = new Map<string, Artifact>();
  const tables: Table[] = [];
  const packages = new Set<string>();
  let bytes = 0;

  function reserve(more: number): void {
    bytes += more;
    if (bytes > Math.min(limits.memoryBytes / 2, MOST_INPUT_BYTES)) {
      throw excess("memory", limits);
    }
  }

  async function openTable(hash: Hash): Promise<Given> {
    const table = await objects.table(hash);
    table.columns.forEach((column) => reserve(bytesOf(column) + 8 * table.rows));
    tables.push(table);
    return { kind: "table", ...await plainTable(table) };
  }

  async function open({ hash, kind }: Artifact): Promise<Given> {
    switch (kind) {
      case "table":
        return openTable(hash);
      case "file":
        reserve(2 * (await objects.file(hash)).size);
        return { kind, base64: Buffer.from(await objects.read(hash)).toString("base64") };
      case "text":
        return { kind: "value", type: "text", value: (await readObject(objects, hash, kind)).text };
      case "value": {
        const { type, value, native } = await readObject(objects, hash, kind);
        return {
          kind,
          type,
          value,
          native: native?.language === language ? native.source : undefined,
        };
      }
      case "function": {
        const made = await readObject(objects, hash, kind);
        if (made.language !== language) {
          const reason = `${made.name || "This"} is not data, so only ${
            LANGUAGE_NAMES[made.language]
          } cells can use it`;
          return { kind: "foreign", reason };
        }
        made.packages?.forEach((wheel) => packages.add(wheel));
        const { name, source, seed } = made;
        return { kind, name, source, seed, captured: await bind(made.captured) };
      }
      default:
        return { kind: "foreign", reason: `Code cannot use a ${kind}` };
    }
  }

  /** In the order of the names, so that nothing depends on how the action was written. */
  async function bind(named: Readonly<Record<string, Artifact>>): Promise<Bindings> {
    const bindings: [string, string][] = [];
    for (const role of Object.keys(named).sort()) {
      const artifact = named[role];
      const id = `${artifact.kind}:${artifact.hash}`;
      if (!artifacts.has(id)) {
        artifacts.set(id, artifact);
        given[id] = await open(artifact);
      }
      bindings.push([role.startsWith(nameRole("")) ? role.slice(nameRole("").length) : role, id]);
    }
    return Object.fromEntries(bindings);
  }

  const names = await bind(inputs);
  const bounds = { mostPrinted: MOST_PRINTED, mostShown: MOST_SHOWN };
  const call = { code, seed: context.key, names, given, ...bounds };
  return { call, artifacts, tables, packages: [...packages] };
}
