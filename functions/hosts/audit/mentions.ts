/** Which of a command's words may be the names of files. Too many costs a run; too few, a stale file. */
import { readdirSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import type { Environment, Phrase } from "./rehearsal.ts";
import { quietStat } from "./survey.ts";

export type Mention = {
  readonly path: string;
  /** `write` is a guess, which holds only if the command does write there. */
  readonly use: "read" | "write" | "append";
};

const REDIRECTIONS = { "<": "read", ">": "write", ">>": "append" } as const;
const OUTPUT_OPTION = /^(?:-[oO]|--?out(?:put)?(?:[-_]?(?:dir|directory|file|folder))?|of)$/;
const WRITES_LAST = /^(?:cp|mv|ln|install|rsync)$/;
const WRITES_ALL = /^(?:touch|tee|rm|rmdir)$/;
/** To these, `.` is a filter or a separator. */
const READS_NO_FOLDER = /^(?:jq|yq|tr|cut|awk|sed|sort|paste|echo|printf|mkdir|test|\[)$/;
const IGNORES_STDIN =
  /^(?:echo|printf|date|seq|mkdir|touch|cp|mv|ln|rm|ls|find|curl|wget|sleep|true|false|test|\[|:|set|exit)$/;
const FILTERS = /^(?:cat|tee|dd|read|sort|uniq|tr|cut|rev|sed|awk|grep|head|tail|wc|jq|base64)$/;
const INTERPRETS = /^(?:(?:ba|da|z|k)?sh|python[\d.]*|perl|ruby|node|php|julia|Rscript)$/;
/** These know best what is out of date, from files that no word names. */
const FINDS_OWN_INPUTS =
  /^(?:g?make|ninja|cmake|redo|redo-ifchange|cairn|snakemake|nextflow|cargo|go|npm|mvn|gradlew?|latexmk|git|hg|svn)$/;
/** What lies between the names in a word such as `a.csv,b.csv` or `open('a.csv')`. */
const SEPARATORS = /[\s"'`=,:;@()<>|&[\]{}]+/;
const QUOTED = /"([^"\n]+)"|'([^'\n]+)'/g;
const LONGEST_PATH = 4096;

function isOfTheSystem(path: string): boolean {
  return ["/", "/tmp", tmpdir()].includes(path) ||
    /^\/(?:dev(?!\/shm\/)|proc|sys)(?:\/|$)/.test(path);
}

/** For a pattern that the program expands itself, such as `'data/*.csv'`. */
function matchesOf(path: string): string[] {
  if (!/\*[^/]*\.\w+$/.test(path)) {
    return [];
  }
  const [start, ...rest] = basename(path).split("*");
  const fits = (name: string) => name.startsWith(start) && name.endsWith(rest.at(-1) ?? "");
  try {
    return readdirSync(dirname(path)).filter(fits).map((name) => join(dirname(path), name));
  } catch {
    return [];
  }
}

/** The files that are named within a word. */
function filesWithin(folder: string, word: string): string[] {
  const pieces = new Set([
    ...word.split(SEPARATORS),
    ...[...word.matchAll(QUOTED)].map(([, double, single]) => double ?? single),
    ...word.split(","),
    /^-[a-zA-Z]./.test(word) ? word.slice(2) : "",
  ]);
  const paths = [...pieces].filter((piece) => piece !== "" && piece.length < LONGEST_PATH)
    .map((piece) => resolve(folder, piece));
  return paths.flatMap((path) => [path, ...matchesOf(path)])
    .filter((path) => quietStat(path)?.isFile());
}

function* mentionsOfWords({ kind, folder, words }: Phrase): Generator<Mention> {
  const program = kind === "text" ? "echo" : basename(words[0] ?? "");
  const appends = program === "tee" && words.some((word) => /^(?:-a|--append)$/.test(word));
  for (const [at, word] of words.entries()) {
    // A bare program is looked for on the PATH, not here.
    if (at === 0 && kind !== "text" && !word.includes("/")) {
      continue;
    }
    const [, option = "", value] = /^([\w.-]+)=(.+)$/s.exec(word) ?? [];
    const isOutput = at > 0 && (OUTPUT_OPTION.test(option) || OUTPUT_OPTION.test(words[at - 1]) ||
      WRITES_ALL.test(program) || (WRITES_LAST.test(program) && at === words.length - 1));
    const use = appends ? "append" : isOutput ? "write" : "read";
    const names = [word, value ?? ""].filter((name) => name !== "" && name.length < LONGEST_PATH);
    for (const path of names.map((name) => resolve(folder, name))) {
      if (program === "mkdir") {
        yield* quietStat(path) === undefined ? [{ path, use: "write" } as const] : [];
      } else if (!READS_NO_FOLDER.test(program) || !quietStat(path)?.isDirectory()) {
        yield { path, use };
      }
    }
    yield* filesWithin(folder, word).map((path) => ({ path, use } as const));
  }
}

/** Whether it goes through the current folder, for want of another place. */
function readsOwnFolder({ kind, folder, words: [name = "", ...words] }: Phrase): boolean {
  const program = kind === "program" || kind === "first" ? basename(name) : "";
  const isRecursive = words.some((word) => /^(?:-[a-zA-Z]*[rR][a-zA-Z]*|--recursive)$/.test(word));
  // In a pipeline, rg searches what it is given.
  const searches = (program === "grep" && isRecursive) || (program === "rg" && kind === "first");
  const operands = words.filter((word) => !word.startsWith("-"));
  const places = program === "find" ? words.slice(0, 1) : operands.slice(searches ? 1 : 0);
  return (searches || /^(?:ls|find|du|tree)$/.test(program)) &&
    !places.some((word) => quietStat(resolve(folder, word)));
}

function mentionsOf(phrase: Phrase): Mention[] {
  const { kind, folder, words } = phrase;
  const mentions = kind === "<" || kind === ">" || kind === ">>"
    ? words.map((word) => ({ path: resolve(folder, word), use: REDIRECTIONS[kind] }))
    : [...mentionsOfWords(phrase)];
  if (readsOwnFolder(phrase)) {
    mentions.push({ path: folder, use: "read" });
  }
  return mentions.filter(({ path }) => !isOfTheSystem(path));
}

export function mentionsIn(phrases: readonly Phrase[]): Mention[] {
  const mentions = phrases.flatMap(mentionsOf);
  return [...new Map(mentions.map((one) => [`${one.use} ${one.path}`, one])).values()];
}

const isProgram = ({ kind }: Phrase) => kind === "program" || kind === "first";

/** The files of the programs that it takes from the PATH, by name. */
export function programsIn(phrases: readonly Phrase[], { PATH = "" }: Environment) {
  const programs = new Map<string, string | undefined>();
  for (const { folder, words: [name = "/"] } of phrases.filter(isProgram)) {
    if (!name.includes("/") && !programs.has(name)) {
      const places = PATH.split(":").map((place) => resolve(folder, place, name));
      programs.set(name, places.find((path) => quietStat(path)?.isFile()));
    }
  }
  return [...programs].flatMap(([name, path]) => path === undefined ? [] : [{ name, path }]);
}

/** The words that may name data: not the program, nor the script that it is to run. */
function operandsOf({ words: [name = "", ...words] }: Phrase): string[] {
  const program = basename(name);
  const script = INTERPRETS.test(program)
    ? words.findIndex((word) => !word.startsWith("-"))
    : /^(?:awk|sed|grep|jq)$/.test(program) && words.includes("-f")
    ? words.indexOf("-f") + 1
    : -1;
  // Code that is given in place, as after `-c`, may name its data.
  return words.filter((word, at) => at !== script || /[\s(]/.test(word));
}

/**
 * Whether a program that has the command's stdin names it, or names no file to read instead.
 * A terminal, or the socket that Node gives a child, is mostly there unread: for those, only
 * the usual filters count.
 */
export function mayReadStdin(
  phrases: readonly Phrase[],
  stdin: "data" | "terminal" | "socket",
): boolean {
  const isRead = ({ path, use }: Mention) => use === "read" && quietStat(path) !== undefined;
  return phrases.some((phrase) => {
    const { kind, words } = phrase;
    const program = basename(words[0] ?? ":");
    const isReader = stdin === "data" ? !IGNORES_STDIN.test(program) : FILTERS.test(program);
    return words.includes("/dev/stdin") || (kind === "first" && isReader &&
      (words.includes("-") ||
        !mentionsOf({ ...phrase, words: [program, ...operandsOf(phrase)] }).some(isRead)));
  });
}

export const isFunction = (name: string, environment: Environment): boolean =>
  Object.hasOwn(environment, `BASH_FUNC_${name}%%`);

/** Why its words do not tell what it reads, if they do not. */
export function doubtIn(phrases: readonly Phrase[], environment: Environment): string | undefined {
  for (const { words: [name = ""] } of phrases.filter(isProgram)) {
    if (isFunction(name, environment)) {
      return `${name} is a function of the shell`;
    }
    if (FINDS_OWN_INPUTS.test(basename(name))) {
      return `${basename(name)} finds its own inputs`;
    }
  }
  if (phrases.some(({ words }) => words.some((word) => word.includes("\uFFFD")))) {
    return "one of its words is not UTF-8";
  }
}
