/** The arguments of each command as a zod schema, made from its parameters. */
import { z } from "zod";
import { COLUMN_TYPES } from "../chain/artifacts.ts";
import { describeProblem, ProblemError } from "../chain/problem.ts";
import { parseExpression } from "../script/expression-parser.ts";
import { formFor } from "../script/forms.ts";
import { REFRESHED } from "../script/invocation.ts";
import { MOST_CELLS } from "../script/parse.ts";
import { MOST_VARIANTS } from "../script/repeat-syntax.ts";
import {
  isOption,
  MATCH_OPERATORS,
  type Parameter,
  type ParameterType,
  type Signature,
} from "../script/signature.ts";
import { changesSchema, expectationsSchema } from "./cleaning/clause-schemas.ts";

const position = z.int().min(1);
const reference = z.union([z.string(), position]);
const exclude = z.literal(true).optional();
const literal = z.strictObject({ text: z.string(), bare: z.literal(true).optional() });
const span = z.strictObject({ from: position, to: position })
  .refine(({ from, to }) => from <= to, "from must not be above to");

const expression = z.string().superRefine((text, context) => {
  try {
    parseExpression(text);
  } catch (error) {
    if (!(error instanceof ProblemError)) {
      throw error;
    }
    context.addIssue({ code: "custom", message: describeProblem(error.problem) });
  }
});

const list = (item: z.ZodType) => z.array(item).min(1);

/** The nested arguments are checked against their own command. */
const invocation = z.strictObject({
  command: z.string(),
  version: z.int(),
  args: z.record(z.string(), z.unknown()),
});

const SCHEMAS: Readonly<Record<ParameterType, (parameter: Parameter) => z.ZodType>> = {
  name: () => z.string(),
  names: () => list(z.string()),
  newName: () => z.string(),
  file: () => z.string(),
  files: () => list(z.string()),
  column: () => z.string(),
  columns: () => list(z.string()),
  selection: () =>
    list(z.union([
      z.strictObject({ column: reference, into: z.string().optional(), exclude }),
      z.strictObject({ span, exclude }),
    ])),
  renames: () => list(z.strictObject({ column: reference, into: z.string() })),
  keyPairs: () => list(z.strictObject({ left: z.string(), right: z.string() })),
  columnTypes: () =>
    list(z.strictObject({ column: z.string().optional(), type: z.enum(COLUMN_TYPES) })),
  text: () => z.string(),
  phrase: () => z.string(),
  passage: () => z.string(),
  tag: () => z.string(),
  literal: () => literal,
  labels: () => list(literal),
  verbatim: () => z.string(),
  integer: ({ least }) => least === undefined ? z.int() : z.int().min(least),
  number: ({ least }) => least === undefined ? z.number() : z.number().min(least),
  boolean: () => z.boolean(),
  choice: ({ choices = [] }) => z.enum(choices),
  span: () => span,
  match: () =>
    z.strictObject({
      column: z.string(),
      operator: z.enum(MATCH_OPERATORS),
      values: list(literal),
    }),
  condition: () => expression,
  changes: () => changesSchema(expression),
  expectations: () => expectationsSchema(expression),
  assignments: () => list(z.strictObject({ name: z.string(), expression })),
  command: () => invocation,
  steps: () => z.array(invocation).max(MOST_CELLS),
  variants: () =>
    z.strictObject({
      text: z.string(),
      runs: list(z.strictObject({ values: list(z.string()), invocation })).max(MOST_VARIANTS),
    }),
};

export const setupSchema = z.strictObject({
  environments: z.record(z.string(), z.string()).optional(),
  packages: z.record(z.string(), z.array(z.string()).readonly()).optional(),
  models: z.strictObject({ chat: z.string().optional(), embedding: z.string().optional() })
    .optional(),
}).describe("The Python environments, wheels and default models that keys depend on.");

export function argumentsSchema(signature: Signature): z.ZodType {
  const parameters = Object.entries({ ...signature.parameters, refreshed: REFRESHED });
  const shape = parameters.map(([name, parameter]) => {
    const schema = SCHEMAS[parameter.type](parameter).describe(parameter.help);
    if (parameter.default !== undefined) {
      return [name, schema.default(parameter.default)];
    }
    return [name, parameter.optional ? schema.optional() : schema];
  });
  const isPlaced = (name: string) =>
    !["refreshed", "setup"].includes(name) && !isOption(signature, name);
  return z.strictObject({ ...Object.fromEntries(shape), setup: setupSchema.optional() }).refine(
    (args) =>
      signature.forms.length === 0 || formFor(signature.forms, Object.keys(args).filter(isPlaced)),
    `the arguments fit no form of ${signature.name}: ${signature.forms.join(" | ")}`,
  );
}
