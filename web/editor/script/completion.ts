/** What may come at the cursor. CodeMirror matches the offers against what is typed, fuzzily. */
import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import type { TextSummary } from "../../../functions/routes/texts.ts";
import { printWord } from "../../../functions/script/argument-syntax.ts";
import { printName } from "../../../functions/script/expression.ts";
import { isIdentifier, quote } from "../../../functions/script/scanner.ts";
import { isOption, type Parameter, type Signature } from "../../../functions/script/signature.ts";
import { getJson } from "../../api.ts";
import { messageElement } from "../../message.tsx";
import { type Column, columnsOf, parametersIn, type Scope, scopeAt, valuesOf } from "../scope.ts";
import type { Session } from "../session/session.ts";
import { JS_GLOBALS, membersOf, SQL_FUNCTIONS } from "./code-words.ts";
import { cellsBefore, commandIn, stretchAt, verbsOf } from "./outline.ts";

type Place = { session: Session; scope: Scope; columns: readonly Column[] };

const WORD = /[\p{L}\p{M}\p{N}_]*$/u;
const COMPARED =
  /("[^"]+"|`[^`]+`|[\p{L}\p{N}_]+)\s*(?:\s(?:is|contains)(?:[_ ]not)?\s|[=!]=|\s=)(?:[^=<>]*\sN?OR\s)?\s*$/u;
/** A dot after a name or a bracket: not that of a number, or of a spread. */
const MEMBER = /(?:([\p{L}_$][\p{L}\p{N}_$]*)|[)\]])\s*\??\.$/u;
const EXPRESSIONS = ["condition", "assignments", "expectations", "changes"];
/** Any other fence, such as a chart's spec or a shell script, is offered only the columns. */
const CODE_TAGS = /^(?:sql|js|javascript|ts|typescript|py|python)$/;
const CODE_WORDS = ["print", "show", "files"];

function offers(type: string, labels: Iterable<string>, print = (text: string) => text) {
  return Array.from(labels, (label): Completion => ({ label, type, apply: print(label) }));
}

function columnOffers(columns: readonly Column[], print: (name: string) => string): Completion[] {
  return columns.map(({ name, type }) => ({
    label: name,
    type: "property",
    detail: type,
    apply: print(name),
    boost: 2,
  }));
}

function argumentOffers({ type, choices = [], help }: Parameter, place: Place): Completion[] {
  const { session, scope, columns } = place;
  if (EXPRESSIONS.includes(type)) {
    const functions = session.functions.map(({ name, takes, help }) => ({
      label: name,
      type: "function",
      detail: `(${takes})`,
      info: () => messageElement(help),
      apply: `${name}(`,
    }));
    const parameters = offers("variable", parametersIn(scope), printName);
    return [...columnOffers(columns, printName), ...parameters, ...functions];
  }
  switch (type) {
    case "name":
    case "names":
      return offers("variable", scope.names.keys(), printWord);
    case "file":
    case "files":
      return offers("text", scope.files, quote);
    case "boolean":
      return offers("enum", ["true", "false"]);
    case "choice":
      return offers("enum", choices);
    case "match":
      return offers("keyword", ["is", "is_not", "contains", "contains_not"]);
    default:
      return /column|selection|renames|keyPairs/.test(type) || /^a column\b/i.test(help)
        ? columnOffers(columns, printWord)
        : [];
  }
}

/** `rest` is what stands between the verb and the word that is being typed. */
async function commandOffers(signature: Signature, rest: string, place: Place) {
  const { parameters, forms } = signature;
  const option = /(\w+)=$/.exec(rest)?.[1] ?? "";
  if (isOption(signature, option)) {
    return argumentOffers(parameters[option], place);
  }
  const compared = COMPARED.exec(rest)?.[1].replace(/^["`]|["`]$/g, "");
  const column = place.columns.find(({ name }) => name === compared);
  if (column !== undefined && ["filter", "expect", "edit"].includes(signature.name)) {
    const values = (await valuesOf(place.scope.current, column.name)).map(String);
    const isText = !["integer", "number", "boolean"].includes(column.type);
    return [
      ...offers("constant", values, isText ? quote : undefined),
      ...offers("variable", parametersIn(place.scope)),
    ];
  }
  const all = Object.entries(parameters).flatMap(([name, parameter]): Completion[] => {
    if (!isOption(signature, name)) {
      return argumentOffers(parameter, place);
    }
    const label = `${name}=`;
    const info = () => messageElement(parameter.help);
    return rest.includes(` ${label}`) ? [] : [{ label, type: "option", info }];
  });
  const words = forms.flatMap((form) => form.replace(/\{\w+\}/g, "").match(/\w+/g) ?? []);
  const distinct = new Map([...offers("keyword", words), ...all].map((one) => [one.label, one]));
  return [...distinct.values()];
}

/** A column as a property of a JavaScript row. A name that cannot follow a dot takes its place. */
function propertyOffer(offer: Completion): Completion {
  return isIdentifier(offer.label) ? offer : {
    ...offer,
    apply(view, _, from, to) {
      const start = view.state.sliceDoc(from - 2, from) === "?." ? from : from - 1;
      const insert = `[${JSON.stringify(offer.label)}]`;
      view.dispatch({
        changes: { from: start, to, insert },
        selection: { anchor: start + insert.length },
        userEvent: "input.complete",
      });
    },
  };
}

function memberOffers(owner: string, isPython: boolean, columns: readonly Column[]): Completion[] {
  const members = offers("method", membersOf(owner, isPython));
  // A Python row is a dict, and `input` is the list of rows.
  const mayBeRow = !isPython && owner !== "input" && !JS_GLOBALS.includes(owner);
  return mayBeRow ? [...columnOffers(columns, String).map(propertyOffer), ...members] : members;
}

async function codeOffers(tag: string, before: string, { session, scope, columns }: Place) {
  const isPython = tag.startsWith("py");
  // Python's own completion has `input` and `print` already.
  const isNew = (name: string) => !isPython || !["input", "print"].includes(name);
  const names = ["input", ...scope.names.keys()].filter(isIdentifier).filter(isNew);
  if (!CODE_TAGS.test(tag)) {
    return columnOffers(columns, String);
  }
  if (tag !== "sql") {
    const owner = MEMBER.exec(before.slice(-200));
    if (owner !== null) {
      return memberOffers(owner[1] ?? "", isPython, columns);
    }
    const words = isPython ? CODE_WORDS.filter(isNew) : [...CODE_WORDS, ...JS_GLOBALS];
    return /["'`]$/.test(before)
      ? columnOffers(columns, String)
      : [...offers("variable", names), ...offers("function", words)];
  }
  if (before.endsWith(":")) {
    return offers("variable", parametersIn(scope));
  }
  const tables = [...scope.names.values()].map((table) => columnsOf(session.chain.objects, table));
  const all = [...columns, ...(await Promise.all(tables)).flat()];
  const distinct = [...new Map(all.map((column) => [column.name, column])).values()];
  const print = (name: string) =>
    isIdentifier(name) || before.endsWith('"') ? name : `"${name.replaceAll('"', '""')}"`;
  const functions = offers("function", SQL_FUNCTIONS, (name) => `${name}(`);
  return [...offers("class", names), ...columnOffers(distinct, print), ...functions];
}

/** `position` is that of the one cell which the editor holds; without it, it holds them all. */
export async function complete(
  context: CompletionContext,
  session: Session,
  position?: number,
): Promise<CompletionResult | null> {
  const { state, pos, explicit } = context;
  const text = state.doc.toString();
  const { kind = "command", from = pos, code, tag = "" } = stretchAt(text, pos) ?? {};
  const before = text.slice(from, pos);
  const word = WORD.exec(before.slice(-200))?.[0] ?? "";
  const isInCode = code !== undefined && code.from <= pos && pos <= code.to;
  if (kind === "fence" && /^`{3,}\w+$/.test(before)) {
    const tags = session.signatures.flatMap(({ fences = [] }) => fences);
    return { from: pos - word.length, options: offers("keyword", tags) };
  }
  if (kind !== "command" && !isInCode) {
    return null;
  }
  const template = isInCode ? undefined : /\[([\w.|-]*)$/.exec(before)?.[1];
  if (template !== undefined) {
    const texts = await getJson<TextSummary[]>("/texts").catch(() => []);
    const close = (name: string) => text[pos] === "]" ? name : `${name}]`;
    const options = offers("text", texts.map(({ name }) => name), close);
    return { from: pos - template.length, options, validFor: /^[\w.|-]*$/ };
  }
  const scope = scopeAt(session, position ?? cellsBefore(session.work.draft.value, text, from));
  const place = { session, scope, columns: await columnsOf(session.chain.objects, scope.current) };
  if (isInCode) {
    const options = await codeOffers(tag, before.slice(0, before.length - word.length), place);
    return /^\d*$/.test(word) && !explicit ? null : { from: pos - word.length, options };
  }
  const { signature, rest } = commandIn(before, session.signatures);
  if (signature === undefined || rest === "") {
    const typed = /(?:^|::)\s*([\p{L} ]*)$/u.exec(before)?.[1];
    const options = [...verbsOf(session.signatures)].map(([label, { help }]) => ({
      label,
      type: "keyword",
      info: () => messageElement(help.summary),
      apply: `${label} `,
    }));
    return typed || (explicit && typed === "") ? { from: pos - typed.length, options } : null;
  }
  const unquoted = rest.replace(/"(?:\\.|[^"\\])*"|`[^`]*`/g, "_");
  const [open = "", mark] = /(["`])[^\n]*$/.exec(unquoted) ?? [];
  if (/\s#[^\n]*$/.test(unquoted) || (open + word === "" && !explicit && !/\w=$/.test(rest))) {
    return null;
  }
  const typed = open || word;
  const options = await commandOffers(signature, rest.slice(0, rest.length - typed.length), place);
  if (mark === undefined) {
    // A number may start a column's name or a value, but no function's.
    const fitting = /^\d/.test(word) ? options.filter(({ type }) => type !== "function") : options;
    return { from: pos - word.length, options: fitting };
  }
  const closing = text[pos] === mark ? "" : mark;
  const quoted = options.filter(({ type }) =>
    !["function", "keyword", "option"].includes(type ?? "")
  )
    .map((one) => ({ ...one, apply: quote(one.label, mark).slice(1, -1) + closing }));
  return { from: pos - open.length + 1, options: quoted };
}
