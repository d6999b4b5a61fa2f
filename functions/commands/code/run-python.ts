import { INPUT } from "../../chain/objects.ts";
import { type Call, type Outcome, problemOf, readReply } from "../../sandbox/exchange.ts";
import { namesInCode } from "../../script/code-wiring.ts";
import type { Context, Products } from "../command.ts";
import { callFor } from "./inputs.ts";
import { productsOf } from "./outputs.ts";
import type { PythonRequest } from "./python-request.ts";

const CLOCK = /\b(?:date|datetime|Timestamp)\.(?:now|utcnow|today)\(|\btime\.time\(/;

export async function callPython(
  call: Call & Readonly<Record<string, unknown>>,
  context: Context,
  { environment: name, wheels = [] }: { environment?: string; wheels?: readonly string[] },
): Promise<Outcome> {
  const { limits } = context.sandbox;
  const environment = name === undefined
    ? undefined
    : { name, fingerprint: context.setup.environments?.[name] };
  const request: PythonRequest = {
    call: JSON.stringify(call),
    seed: call.seed,
    wheels,
    environment,
  };
  const reply = readReply(await context.ask("python", request), limits);
  if ("failure" in reply) {
    throw problemOf(reply.failure, call.code, limits);
  }
  return reply;
}

export async function runPython(
  code: string,
  context: Context,
  environment?: string,
): Promise<Products> {
  const given = await callFor("python", code, context);
  const own = Object.values(context.setup.packages ?? {}).flat();
  const inputs = { ...given, packages: [...new Set([...own, ...given.packages])] };
  const published = [...namesInCode("python", code).published].filter((name) => name !== INPUT);
  const place = { environment, wheels: inputs.packages };
  const outcome = await callPython({ ...inputs.call, published }, context, place);
  if (CLOCK.test(code)) {
    const text = environment === undefined
      ? "A cell's clock stands at the start of 1970. Give the date as a parameter."
      : "This cell reads the clock, and keeps the time of its first run.";
    context.tell({ level: "warning", text });
  }
  return productsOf(outcome, "python", inputs, context);
}
