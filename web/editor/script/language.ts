/**
 * The workflow language for CodeMirror. It is a tolerant scan for colours and folds, since half-typed
 * text must have them too; the real parser supplies the errors. Fences are handed to their languages.
 */
import { javascript } from "@codemirror/lang-javascript";
import { python } from "@codemirror/lang-python";
import { sql, SQLite } from "@codemirror/lang-sql";
import {
  defineLanguageFacet,
  foldService,
  Language,
  languageDataProp,
  LanguageSupport,
} from "@codemirror/language";
import type { EditorState } from "@codemirror/state";
import { type Input, NodeSet, NodeType, parseMixed, Parser, Tree } from "@lezer/common";
import { styleTags, tags } from "@lezer/highlight";
import type { Signatures } from "../../../functions/script/signature.ts";
import { type Stretch, stretchesOf, verbPattern } from "./outline.ts";

const SUPPORTS = {
  Sql: sql({ dialect: SQLite }),
  JavaScript: javascript(),
  TypeScript: javascript({ typescript: true }),
  Python: python(),
};

const FENCE_TAGS: Readonly<Record<string, keyof typeof SUPPORTS>> = {
  "sql": "Sql",
  "js": "JavaScript",
  "javascript": "JavaScript",
  "vega-lite": "JavaScript",
  "ts": "TypeScript",
  "typescript": "TypeScript",
  "python": "Python",
  "py": "Python",
};

const STYLES = {
  Heading: tags.heading,
  Prose: tags.quote,
  Mark: tags.meta,
  Verb: tags.keyword,
  Word: tags.operatorKeyword,
  Option: tags.attributeName,
  Text: tags.string,
  Number: tags.number,
  Comment: tags.comment,
  Template: tags.macroName,
};

const NAMES = ["Script", ...Object.keys(STYLES), ...Object.keys(SUPPORTS)];

const TOKENS = new RegExp(
  [
    "(?<Comment>(?<=\\s)#.*)",
    "(?<Text>\"(?:\\\\.|[^\"\\\\\\n])*\"?|“[^”\\n]*”?|(?<!\\w)'[^'\\n]*')",
    "`[^`\\n]*`",
    "(?<Template>\\[[^[\\]\\n]+\\])",
    "(?<Option>[\\p{L}_][\\p{L}\\p{N}_]*(?==(?!=)))",
    "(?<Word>\\b(?:and|or|not|is|is_not|contains|contains_not|in|into|on|by|else|OR|NOR)\\b)",
    "[\\p{L}_][\\p{L}\\p{N}_]*",
    "(?<Number>\\d+(?:\\.\\d+)?)",
    "(?<Mark>::)",
  ].join("|"),
  "gu",
);

const data = defineLanguageFacet({ commentTokens: { line: "#" } });

const nodeSet = new NodeSet(NAMES.map((name, id) => NodeType.define({ id, name, top: id === 0 })))
  .extend(styleTags(STYLES), languageDataProp.add({ Script: data }));

type Token = readonly [name: string, from: number, to: number];

function* tokensOf(text: string, stretch: Stretch, verbs: RegExp): Generator<Token> {
  const { kind, from, to, code, tag = "" } = stretch;
  if (kind === "heading" || kind === "prose") {
    yield [kind === "heading" ? "Heading" : "Prose", from, to];
  } else if (kind === "fence") {
    yield ["Mark", from, code ? code.from - 1 : to];
    if (code && code.to > code.from && Object.hasOwn(FENCE_TAGS, tag)) {
      yield [FENCE_TAGS[tag], code.from, code.to];
    }
    if (code && code.to < to) {
      yield ["Mark", code.to + 1, to];
    }
  } else {
    yield* commandTokens(text.slice(from, to), from, verbs);
  }
}

function* commandTokens(text: string, start: number, verbs: RegExp): Generator<Token> {
  const verb = verbs.exec(text)?.[0] ?? "";
  if (verb !== "") {
    yield ["Verb", start, start + verb.length];
  }
  for (const match of text.matchAll(TOKENS)) {
    const name = Object.keys(match.groups ?? {}).find((group) => match.groups?.[group]);
    const end = match.index + match[0].length;
    if (name !== undefined && match.index >= verb.length) {
      yield [name, start + match.index, start + end];
    }
    if (name === "Mark") {
      return yield* commandTokens(text.slice(end), start + end, verbs);
    }
  }
}

const nest = parseMixed(({ name }) => {
  const support = Object.entries(SUPPORTS).find(([language]) => language === name)?.[1];
  return support ? { parser: support.language.parser } : null;
});

class ScriptParser extends Parser {
  private readonly verbs: RegExp;

  constructor(signatures: Signatures) {
    super();
    this.verbs = verbPattern(signatures);
  }

  createParse(input: Input): ReturnType<Parser["createParse"]> {
    const { length } = input;
    const text = input.read(0, length);
    const buffer = stretchesOf(text).flatMap((stretch) => [...tokensOf(text, stretch, this.verbs)])
      .flatMap(([name, from, to]) => [NAMES.indexOf(name), from, to, 4]);
    const tree = Tree.build({ buffer, nodeSet, topID: 0, length });
    const whole = { advance: () => tree, parsedPos: length, stopAt() {}, stoppedAt: null };
    return nest(whole, input, [], [{ from: 0, to: length }]);
  }
}

const outlines = new WeakMap<EditorState["doc"], { text: string; stretches: Stretch[] }>();

/** A heading folds its section; any other cell, its lines after the first. */
function foldAt({ doc }: EditorState, start: number, end: number) {
  const text = outlines.get(doc)?.text ?? doc.toString();
  const stretches = outlines.get(doc)?.stretches ?? stretchesOf(text);
  outlines.set(doc, { text, stretches });
  const index = stretches.findIndex(({ from }) => from === start);
  if (index === -1) {
    return null;
  }
  const depthOf = ({ kind, from, to }: Stretch) =>
    kind === "heading" ? text.slice(from, to).search(/[^#]|$/) : Infinity;
  const depth = depthOf(stretches[index]);
  const next = stretches.findIndex((other, at) => at > index && depthOf(other) <= depth);
  const { to } = stretches[(next === -1 ? stretches.length : next) - 1];
  return to > end ? { from: end, to } : null;
}

export function workflowLanguage(signatures: Signatures): LanguageSupport {
  return new LanguageSupport(new Language(data, new ScriptParser(signatures)), [
    foldService.of(foldAt),
    Object.values(SUPPORTS).map(({ support }) => support),
  ]);
}
