import type { Network, Transport } from "../network/guarded-fetch.ts";
import { readerOf, type Settings } from "./settings.ts";

/** The operator's rules for fetching. A transport is loaded when a cell first needs one. */
export function networkFrom(
  { variables, uploadBytes }: Settings,
  transport: () => Promise<Transport>,
): () => Promise<Network> {
  const { text, number } = readerOf(variables);
  const policy = {
    allowed: text("CAIRN_FETCH_ALLOW")?.toLowerCase().split(/[\s,]+/) ?? [],
    mostBytes: number("CAIRN_FETCH_MB", uploadBytes / 2 ** 20) * 2 ** 20,
    mostSeconds: number("CAIRN_FETCH_SECONDS", 600),
  };
  return async () => ({ policy, transport: await transport() });
}
