/** Writes docs/commands.md from the registry of commands and the tables of functions. */
import { writeFileSync } from "node:fs";
import { SIGNATURES } from "../functions/commands/signatures.ts";
import { DATE_FUNCTIONS } from "../functions/expr/date-functions.ts";
import type { Usage } from "../functions/expr/definition.ts";
import { AGGREGATES, WINDOWS } from "../functions/expr/functions.ts";
import { MATH_FUNCTIONS } from "../functions/expr/math-functions.ts";
import { TEXT_FUNCTIONS } from "../functions/expr/text-functions.ts";
import { VALUE_FUNCTIONS } from "../functions/expr/value-functions.ts";
import { isOption, type Parameter, type Signature } from "../functions/script/signature.ts";

export const REFERENCE = new URL("../docs/commands.md", import.meta.url);

const INTRODUCTION = `<!-- deno-fmt-ignore-file -->
<!-- Written by \`deno task docs\`. To change it, change a command's or function's help. -->

# Commands and functions

[The workflow language](language.md) has the rules that all of these share. In a command's syntax, a \
word in capitals stands for a value and brackets mark what may be left out. An option is written \
\`name=value\`. The examples load files of the npm package \`vega-datasets\`, and a test runs all of \
them but those that say what else they need.`;

const FAMILY_TITLES: Readonly<Record<string, string>> = {
  data: "Reading data",
  views: "Charts and text",
  steps: "Templates, procedures and calls",
};

const FUNCTION_SORTS: readonly (readonly [string, string, Iterable<[string, Usage]>])[] = [
  ["Numbers", "", Object.entries(MATH_FUNCTIONS)],
  ["Text", "Other values are taken as they print.", Object.entries(TEXT_FUNCTIONS)],
  ["Dates and times", "", Object.entries(DATE_FUNCTIONS)],
  ["Conversions and choices", "", Object.entries(VALUE_FUNCTIONS)],
  [
    "Aggregates",
    "One value for the whole table, or under `group by` for each group. They skip missing " +
    "values. `tally` stands for `count()`.",
    AGGREGATES,
  ],
  ["Across rows", "A value for each row, from the other rows of its group.", WINDOWS],
];

const code = (text: string) => `\`${text}\``;

function tableOf(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  return [headings, headings.map(() => "---"), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`)
    .join("\n");
}

/** A fence longer than any inside it. */
function fenced(text: string): string {
  const longest = Math.max(2, ...Array.from(text.matchAll(/`+/g), ([ticks]) => ticks.length));
  const fence = "`".repeat(longest + 1);
  return `${fence}\n${text}\n${fence}`;
}

function parameterRow(signature: Signature, name: string, parameter: Parameter): string[] {
  const { help, choices, aliases = [], default: usual, type, optional } = parameter;
  const isNamed = isOption(signature, name);
  const values = type === "boolean" ? ["true", "false"] : choices;
  const notes = [
    help,
    values && `One of ${values.map(code).join(", ")}.`,
    usual !== undefined && `Default: ${code(String(usual))}.`,
    isNamed && usual === undefined && !optional && "Required.",
    aliases.length > 0 && `Also ${aliases.map((alias) => code(`${alias}=`)).join(", ")}.`,
  ];
  return [code(isNamed ? `${name}=` : name.toUpperCase()), notes.filter(Boolean).join(" ")];
}

function syntaxOf({ name, forms }: Signature): string {
  const capitals = (form: string) => form.replace(/\{(\w+)\}/g, (_, word) => word.toUpperCase());
  return forms.map((form) => `${name} ${capitals(form)}`.trim()).join("\n");
}

function sectionOf(signature: Signature): string[] {
  const { name, aliases, fences, forms, help, effect, costly } = signature;
  const parameters = Object.entries(signature.parameters)
    .filter(([, { type }]) => forms.length > 0 && type !== "steps")
    .map(([parameter, given]) => parameterRow(signature, parameter, given));
  const opening = [
    help.summary,
    aliases && `Also written ${aliases.map(code).join(" or ")}.`,
    fences && `It is a fence tagged ${fences.map(code).join(" or ")}.`,
    effect ? "It runs only when asked." : costly && "It does not run by itself after an edit.",
  ];
  return [
    `### ${name}`,
    opening.filter(Boolean).join(" "),
    ...forms.length > 0 ? [fenced(syntaxOf(signature))] : [],
    ...parameters.length > 0 ? [tableOf(["Argument", "Meaning"], parameters)] : [],
    ...help.details ? [help.details] : [],
    help.needs ? `Example, which needs ${help.needs}:` : "Example:",
    fenced(help.example),
  ];
}

function functionRow([name, { takes, options = [], help }]: [string, Usage]): string[] {
  const all = [takes, ...options.map((option) => `[${option}=]`)].filter(Boolean);
  return [code(`${name}(${all.join(", ")})`), help];
}

export function referencePage(): string {
  const families = [...Map.groupBy(SIGNATURES, ({ family = "" }) => family)].map((
    [family, commands],
  ) => ({ title: FAMILY_TITLES[family] ?? family[0].toUpperCase() + family.slice(1), commands }));
  const link = (name: string) => `[${name}](#${name.toLowerCase().replaceAll(" ", "-")})`;
  const contents = [
    ...families.map(({ title, commands }) => [title, commands.map(({ name }) => name)] as const),
    ["Functions", FUNCTION_SORTS.map(([title]) => title)] as const,
  ];
  const blocks = [
    INTRODUCTION,
    tableOf(
      ["Section", "Holds"],
      contents.map(([title, names]) => [title, names.map(link).join(", ")]),
    ),
    ...families.flatMap(({ title, commands }) => [`## ${title}`, ...commands.flatMap(sectionOf)]),
    "## Functions",
    ...FUNCTION_SORTS.flatMap(([title, note, functions]) => [
      `### ${title}`,
      ...note ? [note] : [],
      tableOf(["Function", "Gives"], Array.from(functions, functionRow)),
    ]),
  ];
  return `${blocks.join("\n\n")}\n`;
}

if (import.meta.main) {
  writeFileSync(REFERENCE, referencePage());
}
