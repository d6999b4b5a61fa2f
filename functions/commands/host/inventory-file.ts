/** Ansible's INI inventory: hosts with ranges and variables, `[group:vars]` and `[group:children]`. */
import { ProblemError } from "../../chain/problem.ts";

export type Host = {
  readonly name: string;
  /** With their parents, but without `all`. */
  readonly groups: readonly string[];
  readonly variables: ReadonlyMap<string, string>;
};

type Group = { readonly parents: Set<string>; readonly variables: Map<string, string> };
type Listed = { readonly groups: Set<string>; readonly variables: Map<string, string> };

const MOST_HOSTS = 100_000;
const SECTION = /^\[([^:\]\s]+)(?::(\w+))?\]\s*(?:[#;].*)?$/;
const RANGE = /\[(?:(\d*):(\d+)|([a-z]):([a-z]))(?::([1-9]\d*))?\]/i;
const QUOTED = /"((?:\\.|[^"\\])*)"|'([^']*)'|\\(.)/g;
const WORD = /(?:"(?:\\.|[^"\\])*"|'[^']*'|\\.|[^\s"'\\#])+|#.*|\S/g;

/** Splits as a shell does. */
function wordsIn(line: string): string[] {
  const words = (line.match(WORD) ?? []).filter((word) => !word.startsWith("#"));
  if (words.some((word) => /^["'\\]$/.test(word))) {
    throw new ProblemError("A quote is never closed.");
  }
  return words.map((word) =>
    word.replace(
      QUOTED,
      (_, double, single, escaped) => double?.replace(/\\(["\\])/g, "$1") ?? single ?? escaped,
    )
  );
}

function* namesIn(pattern: string): Generator<string> {
  const range = RANGE.exec(pattern);
  if (range === null) {
    yield pattern;
    return;
  }
  const [whole, first, last, firstLetter, lastLetter, step = "1"] = range;
  const [from, to] = firstLetter
    ? [firstLetter.charCodeAt(0), lastLetter.charCodeAt(0)]
    : [Number(first), Number(last)];
  if (from > to || !Number.isSafeInteger(to)) {
    throw new ProblemError(`The range ${whole} does not count upwards.`);
  }
  for (let at = from; at <= to; at += Number(step)) {
    const part = firstLetter ? String.fromCharCode(at) : String(at).padStart(first.length, "0");
    yield* namesIn(pattern.replace(whole, part));
  }
}

function settingIn(text: string): [string, string] {
  const at = text.indexOf("=");
  if (at < 1) {
    throw new ProblemError(`Expected name=value, but found "${text.slice(0, 40)}".`);
  }
  return [text.slice(0, at).trim(), text.slice(at + 1).trim()];
}

function listHosts(line: string, group: string, listed: Map<string, Listed>): void {
  const [pattern, ...settings] = wordsIn(line);
  if (pattern.endsWith(":") && !pattern.endsWith("::") || pattern === "---") {
    throw new ProblemError("This looks like YAML, and only the INI form is read.");
  }
  for (const entry of namesIn(pattern)) {
    const [, address, plain, port] = /^(?:\[(.*)\]|([^:]*)):(\d+)$/.exec(entry) ?? [];
    const name = address ?? plain ?? entry;
    const host = listed.get(name) ?? { groups: new Set(), variables: new Map() };
    host.groups.add(group);
    port && host.variables.set("ansible_port", port);
    settings.forEach((setting) => host.variables.set(...settingIn(setting)));
    if (listed.set(name, host).size > MOST_HOSTS) {
      throw new ProblemError(`An inventory has ${MOST_HOSTS} hosts at most.`);
    }
  }
}

/** How far each group is below `all`. */
function depthsOf(groups: ReadonlyMap<string, Group>): Map<string, number> {
  const depths = new Map([["all", 0]]);
  const depthOf = (name: string, below: readonly string[]): number => {
    if (below.includes(name)) {
      throw new ProblemError(`The inventory's group "${name}" is among its own children.`);
    }
    const parents = [...groups.get(name)?.parents ?? []];
    const depth = depths.get(name) ??
      1 + Math.max(0, ...parents.map((parent) => depthOf(parent, [...below, name])));
    depths.set(name, depth);
    return depth;
  };
  groups.forEach((_, name) => depthOf(name, []));
  return depths;
}

/** A host's own variables win, then those of the deepest group, then of the last by name. */
function hostsOf(listed: ReadonlyMap<string, Listed>, groups: ReadonlyMap<string, Group>): Host[] {
  const depths = depthsOf(groups);
  return [...listed].map(([name, host]) => {
    const own = new Set(host.groups);
    own.delete("all");
    own.delete("ungrouped");
    own.size === 0 && own.add("ungrouped");
    own.forEach((group) => groups.get(group)?.parents.forEach((parent) => own.add(parent)));
    const inOrder = [...own.add("all")].sort()
      .sort((one, other) => (depths.get(one) ?? 0) - (depths.get(other) ?? 0));
    const inherited = inOrder.flatMap((group) => [...groups.get(group)?.variables ?? []]);
    return {
      name,
      groups: inOrder.slice(1),
      variables: new Map([...inherited, ...host.variables]),
    };
  });
}

export function readInventory(text: string): { hosts: Host[]; groups: string[] } {
  const listed = new Map<string, Listed>();
  const groups = new Map<string, Group>();
  const groupNamed = (name: string) => {
    const group = groups.get(name) ?? { parents: new Set(), variables: new Map() };
    groups.set(name, group);
    return group;
  };
  ["all", "ungrouped"].forEach(groupNamed);
  let [section, part] = ["ungrouped", "hosts"];

  function readLine(line: string): void {
    const heading = SECTION.exec(line);
    if (heading !== null) {
      [, section, part = "hosts"] = heading;
      groupNamed(section);
      if (!["hosts", "vars", "children"].includes(part)) {
        throw new ProblemError(`A section ends in :vars or :children, not :${part}.`);
      }
    } else if (line.startsWith("[") && !RANGE.test(line) && !/\]:\d/.test(line)) {
      throw new ProblemError("A section is written [group], without spaces.");
    } else if (part === "vars") {
      const [name, value] = settingIn(line);
      groupNamed(section).variables.set(name, value.replace(/^(["'])(.*)\1(?:\s*#.*)?$/, "$2"));
    } else if (part === "children") {
      groupNamed(wordsIn(line)[0]).parents.add(section);
    } else {
      listHosts(line, section, listed);
    }
  }

  for (const [index, line] of text.split(/\r\n|\r|\n/).entries()) {
    try {
      /^\s*[^\s#;]/.test(line) && readLine(line.trim());
    } catch (error) {
      throw error instanceof ProblemError
        ? new ProblemError(`Line ${index + 1} of the inventory: ${error.message}`)
        : error;
    }
  }
  return { hosts: hostsOf(listed, groups), groups: [...groups.keys()] };
}
