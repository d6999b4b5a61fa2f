/** Reads a user's Vega-Lite, and refuses what would load anything or could not be drawn. */
import { isJsonObject, type Json, type JsonObject } from "../../../chain/canonical.ts";
import { ProblemError } from "../../../chain/problem.ts";

const DEEPEST_NESTING = 100;

/** Every property of a spec at any depth, but for those in its inline data. */
export function* propertiesOf(part: Json | undefined, depth = 0): Generator<[string, Json]> {
  if (depth > DEEPEST_NESTING) {
    throw new ProblemError(`This spec is nested more than ${DEEPEST_NESTING} deep.`);
  }
  for (const [key, value] of typeof part === "object" && part ? Object.entries(part) : []) {
    yield [key, value ?? null];
    if (key !== "values" && key !== "datasets") {
      yield* propertiesOf(value, depth + 1);
    }
  }
}

function parsed(text: string): JsonObject {
  let spec: Json;
  try {
    spec = JSON.parse(text, (_, value) => {
      if (value === Infinity || value === -Infinity) {
        throw new RangeError("a number is too large");
      }
      return typeof value === "string" ? value.toWellFormed() : value;
    });
  } catch (error) {
    throw new ProblemError(`This spec is not JSON: ${error instanceof Error && error.message}.`, {
      mend: "Names and texts go in double quotes, and no comma stands before a closing bracket.",
    });
  }
  if (!isJsonObject(spec)) {
    throw new ProblemError('A spec is an object, such as {"mark": "bar", "encoding": {…}}.');
  }
  return spec;
}

async function requireCompiles(spec: JsonObject): Promise<void> {
  const [{ compile }, { logger }] = await Promise.all([import("vega-lite"), import("vega")]);
  try {
    // Compiling is the check that the spec is of this type.
    const whole = { ...spec, data: { values: [] } } as unknown as Parameters<typeof compile>[0];
    compile(whole, { logger: logger() });
  } catch (error) {
    const cause = error instanceof TypeError || !(error instanceof Error)
      ? "it has an unknown mark, or a property of the wrong sort"
      : error.message.replace(/^Invalid specification .*\. (?=Make sure)/s, "").slice(0, 300);
    throw new ProblemError(`Vega-Lite cannot draw this: ${cause.replace(/\.$/, "")}.`);
  }
}

export async function readSpec(text: string): Promise<JsonObject> {
  const { $schema: _schema, usermeta: _usermeta, data, ...spec } = parsed(text);
  const keys = new Set(Array.from(propertiesOf({ ...spec, data }), ([key]) => key));
  const link = ["url", "href"].find((key) => keys.has(key));
  if (link !== undefined) {
    throw new ProblemError(`A chart may not load or link to anything, but this has "${link}".`, {
      mend: 'Load the data in a cell above, and leave "data" out.',
      subject: link,
    });
  }
  if (isJsonObject(data) && Object.keys(data).some((key) => key !== "name")) {
    throw new ProblemError(
      'A chart draws the current table, but this spec has "data" of its own.',
      {
        mend: "Leave it out, or move it into a layer.",
        subject: "data",
      },
    );
  }
  await requireCompiles(spec);
  return spec;
}
