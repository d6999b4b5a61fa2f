import { callJavaScript } from "../../sandbox/js/quickjs.ts";
import type { Context, Products } from "../command.ts";
import { callFor } from "./inputs.ts";
import { productsOf } from "./outputs.ts";

export async function runJavaScript(
  code: string,
  context: Context,
  isTypeScript = false,
): Promise<Products> {
  const inputs = await callFor("js", code, context);
  const outcome = await callJavaScript(inputs.call, isTypeScript, context.sandbox);
  return productsOf(outcome, "js", inputs, context);
}
