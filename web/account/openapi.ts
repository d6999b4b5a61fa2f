/** Reads the part of an OpenAPI document that the API page shows. */

export type Schema = {
  $ref?: string;
  type?: string | string[];
  enum?: unknown[];
  description?: string;
  properties?: Record<string, Schema>;
  required?: string[];
};

type Operation = {
  summary: string;
  security?: unknown[];
  parameters?: {
    name: string;
    in: string;
    required?: boolean;
    description?: string;
    schema: Schema;
  }[];
  requestBody?: { required?: boolean; content: Record<string, { schema: Schema }> };
  responses: Record<string, { description: string }>;
};

export type Document = {
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: Record<string, Schema> };
};

export type Route = Operation & { method: string; path: string };

export type RouteField = {
  name: string;
  place: string;
  isRequired: boolean;
  schema: Schema;
  description?: string;
};

const BLANKS: Readonly<Record<string, unknown>> = {
  array: [],
  object: {},
  integer: 1,
  number: 1,
  boolean: true,
};

export function routesOf({ paths }: Document): Route[] {
  return Object.entries(paths).flatMap(([path, operations]) =>
    Object.entries(operations).map(([method, rest]) => ({
      ...rest,
      path,
      method: method.toUpperCase(),
    }))
  );
}

function resolved(schema: Schema, { components }: Document): Schema {
  return components.schemas[schema.$ref?.split("/").at(-1) ?? ""] ?? schema;
}

export function fieldsOf(
  { parameters = [], requestBody }: Route,
  document: Document,
): RouteField[] {
  const body = resolved(requestBody?.content["application/json"]?.schema ?? {}, document);
  return [
    ...parameters.filter((one) => one.in !== "path" || one.description).map((one) => ({
      ...one,
      place: one.in,
      isRequired: one.required === true,
    })),
    ...Object.entries(body.properties ?? {}).map(([name, schema]) => ({
      name,
      place: "body",
      isRequired: body.required?.includes(name) === true,
      schema: resolved(schema, document),
      description: schema.description,
    })),
  ];
}

export function typeText(schema: Schema): string {
  return (schema.enum ?? [schema.type ?? "JSON"].flat()).map(String).join(" or ");
}

/** A command to start from, with a shell variable for each part of the path. */
export function curlOf(route: Route, document: Document): string {
  const { method, path, security, requestBody, responses } = route;
  const needed = fieldsOf(route, document).filter((one) => one.place === "body" && one.isRequired)
    .map(({ name, schema }) => [name, schema.enum?.[0] ?? BLANKS[String(schema.type)] ?? "…"]);
  const body = requestBody?.content["application/json"]
    ? `--json '${JSON.stringify(Object.fromEntries(needed))}'`
    : "--data-binary @FILE";
  const address = path.replace(/\{(\w+)\}/g, (_, name) => `$${name.toUpperCase()}`);
  return [
    `curl ${method === "GET" ? "" : `-X ${method} `}${
      "302" in responses ? "-L " : ""
    }"$API${address}"`,
    ...security?.length === 0 ? [] : ['-H "Authorization: Bearer $TOKEN"'],
    ...requestBody?.required ? [body] : [],
  ].join(" \\\n  ");
}
