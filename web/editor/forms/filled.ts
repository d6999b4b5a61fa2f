/** A form's contents, to and from a cell. They are plain JSON, so the device can keep them. */
import { canonical, isJsonObject, type Json } from "../../../functions/chain/canonical.ts";
import { EMPTY_DRAFT } from "../../../functions/chain/draft.ts";
import type { Cell } from "../../../functions/chain/objects.ts";
import { ProblemError } from "../../../functions/chain/problem.ts";
import { SYNTAXES } from "../../../functions/script/argument-syntax.ts";
import { parametersIn, parseForm } from "../../../functions/script/forms.ts";
import { printInvocation, readInvocation } from "../../../functions/script/invocation.ts";
import { parseCell, parseScript } from "../../../functions/script/parse.ts";
import { Scanner } from "../../../functions/script/scanner.ts";
import {
  argumentAs,
  type Invocation,
  isOption,
  type Parameter,
  type ParameterType,
  type Signature,
  signatureNamed,
  type Signatures,
} from "../../../functions/script/signature.ts";

export type Filled = {
  readonly command: string;
  /** Which of the command's forms is being filled in. */
  readonly form: number;
  /** A field holds its argument, perhaps with blanks; or `{typed}` text; or a nested `Filled`. */
  readonly values: { readonly [name: string]: Json | undefined };
  /** The comments and slide marks of the text that it was made from. */
  readonly remarks?: string;
};

/** The value of a field that is edited as workflow text. */
export type Typed = { readonly typed: string };

export function isTyped(value: Json | undefined): value is Typed {
  return isJsonObject(value) && typeof value.typed === "string";
}

export function isFilled(value: Json | undefined): value is Filled {
  return isJsonObject(value) && typeof value.form === "number";
}

export function labelOf(name: string): string {
  return name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
}

/** The parameters of one form, in its order, and then the options that are not the server's. */
export function fieldsOf(signature: Signature, form: number): string[] {
  const options = Object.keys(signature.parameters).filter((name) =>
    isOption(signature, name) && signature.parameters[name].type !== "steps"
  );
  return [...parametersIn(parseForm(signature.forms[form] ?? ""), true), ...options];
}

export function isRequired(signature: Signature, form: number, name: string): boolean {
  const { optional, default: usual } = signature.parameters[name];
  return isOption(signature, name)
    ? !optional && usual === undefined
    : parametersIn(parseForm(signature.forms[form]), false).includes(name);
}

/** It opens at the form that the command's example uses first, which is the usual one. */
export function emptyForm({ name, forms, help }: Signature, signatures: Signatures): Filled {
  const example = forms.length > 1 ? parseScript(help.example, signatures, EMPTY_DRAFT) : undefined;
  const cell = example?.entries.find((entry) => entry.cell.command === name)?.cell;
  return { command: name, form: (cell && formOf(cell, signatures)?.form) ?? 0, values: {} };
}

/** The words and parameters that tell a form from its command's others. */
function formLabel(form: string): string {
  const words = (text: string) =>
    text.match(/\w+/g)?.filter((word, at, all) => word !== all[at - 1]);
  return labelOf((words(form.replace(/\[.*\]/, "")) ?? words(form) ?? ["plain"]).join(" "));
}

/** Forms with the same fields are only other spellings. */
export function shapeOf(signature: Signature, form: number): string {
  return fieldsOf(signature, form).toSorted().join();
}

/** The forms to choose from, one of each shape. */
export function choicesOf(signature: Signature): { form: number; title: string }[] {
  const { forms, formTitles } = signature;
  if (formTitles !== undefined) {
    return Object.entries(formTitles).map(([text, title]) => ({
      form: forms.indexOf(text),
      title,
    }));
  }
  const shapes = forms.map((_, form) => shapeOf(signature, form));
  return forms.map((text, form) => ({ form, title: formLabel(text) }))
    .filter(({ form }) => shapes.indexOf(shapes[form]) === form);
}

/** Nothing for a cell that a form would not give back as it is. */
export function formOfCell(cell: Cell, signatures: Signatures): Filled | undefined {
  try {
    const filled = formOf(cell, signatures);
    const again = filled && parseCell(textOfForm(filled, signatures), signatures);
    const isFaithful = again && !cell.templates && canonical(again.args) === canonical(cell.args);
    return isFaithful ? { ...filled, remarks: remarksIn(cell.text) } : undefined;
  } catch (error) {
    if (error instanceof ProblemError) {
      return undefined;
    }
    throw error;
  }
}

function formOf({ command, args }: Invocation, signatures: Signatures): Filled | undefined {
  const signature = signatureNamed(signatures, command);
  if (signature === undefined) {
    return undefined;
  }
  const given = Object.keys(signature.parameters).filter((name) => args[name] !== undefined);
  const form = signature.forms.findIndex((_, index) => {
    const fields = fieldsOf(signature, index);
    return given.every((name) =>
      fields.includes(name) || "default" in signature.parameters[name]
    ) &&
      fields.every((name) => given.includes(name) || !isRequired(signature, index, name));
  });
  const values = Object.entries(args).map(([name, value = null]) => {
    const isNested = signature.parameters[name]?.type === "command";
    return [name, isNested ? formOf(argumentAs("command", value), signatures) : value];
  });
  return form === -1 ? undefined : { command, form, values: Object.fromEntries(values) };
}

export function textOfForm(filled: Filled, signatures: Signatures): string {
  const text = printInvocation(invocationOf(filled, signatures), signatures);
  // It would parse, with the sign taken for a slide mark.
  if (/\s[+-]\s*$/.test(text)) {
    throw new ProblemError(`Something must follow the ${text.trimEnd().at(-1)}.`);
  }
  return text + (filled.remarks ?? "");
}

function remarksIn(text: string): string {
  const scanner = new Scanner(text);
  const remarks: string[] = [];
  try {
    for (let from = 0; from < text.length; from = scanner.offset) {
      remarks.push(text.slice(from, scanner.skip()).trim());
      const isWordStart = !/[\p{L}\p{N}]/u.test(text[scanner.offset - 1] ?? "");
      (isWordStart ? scanner.quoted() : undefined) ?? scanner.match(/[\p{L}\p{N}]+|\S/uy);
    }
  } catch {
    // A lone quote in free text: there are no remarks after it.
  }
  const kept = remarks.filter((remark) => remark !== "").join("\n  ");
  return kept === "" ? "" : ` ${kept}`;
}

function invocationOf({ command, form, values }: Filled, signatures: Signatures): Invocation {
  const signature = signatureNamed(signatures, command);
  if (signature === undefined) {
    throw new ProblemError(`There is no command "${command}".`);
  }
  const args = fieldsOf(signature, form).map((name) => {
    const argument = argumentOf(signature.parameters[name], values[name], signatures);
    if (argument === undefined && isRequired(signature, form, name)) {
      throw new ProblemError(`Fill in “${labelOf(name)}”.`);
    }
    return [name, argument];
  });
  return { command, args: { ...Object.fromEntries(args), refreshed: values.refreshed } };
}

function argumentOf(
  parameter: Parameter,
  value: Json | undefined,
  signatures: Signatures,
): Json | undefined {
  if (isFilled(value)) {
    return invocationOf(value, signatures);
  }
  if (isTyped(value)) {
    return value.typed.trim() === "" ? undefined : readTyped(parameter, value.typed, signatures);
  }
  if (Array.isArray(value)) {
    const complete = value.filter((item) => !hasBlank(item));
    return complete.length === 0 ? undefined : complete;
  }
  return value === undefined || hasBlank(value) ? undefined : value;
}

/** A row of a list is left out until all of its controls are set. Empty quotes are a value. */
function hasBlank(value: Json | undefined): boolean {
  if (!isJsonObject(value)) {
    return value === "" || (Array.isArray(value) && value.length === 0);
  }
  return Object.entries(value).some(([name, part]) =>
    Array.isArray(part) ? name === "values" && "operator" in value && part.length === 0 : (
      part === "" && name !== "text"
    )
  );
}

function readTyped(parameter: Parameter, text: string, signatures: Signatures): Json {
  const scanner = new Scanner(text);
  const value = SYNTAXES[parameter.type].read({
    scanner,
    parameter,
    atStop: () => scanner.atEnd(),
    invocation: (other) =>
      readInvocation(other === undefined ? scanner : new Scanner(other), signatures),
  });
  return scanner.atEnd() ? value : scanner.expected("nothing more");
}

/** An argument as workflow text. */
export function typedOf<Type extends ParameterType>(
  type: Type,
  value: Json | undefined,
  signatures: Signatures,
): string {
  if (value === undefined || isTyped(value)) {
    return value?.typed ?? "";
  }
  const printNested = (nested: Invocation) => printInvocation(nested, signatures);
  return SYNTAXES[type].print(argumentAs(type, value), printNested).replace(/^\s+|(?<=\n) +/g, "");
}
