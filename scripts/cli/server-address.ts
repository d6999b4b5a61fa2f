import { ProblemError } from "../../functions/chain/problem.ts";
import { DEFAULT_PORT, type Settings } from "../../functions/hosts/settings.ts";

const USUAL = `http://127.0.0.1:${DEFAULT_PORT}`;

export const URL_HELP = `The server's address; else $CAIRN_URL, else ${USUAL}`;

/** The origin for a link that is printed. */
export function originFrom(option: string | undefined, settings: Settings): string {
  const address = option ?? settings.origin ?? USUAL;
  if (!/^https?:/.test(address) || !URL.canParse(address)) {
    throw new ProblemError(`--url takes an address that starts with http, not "${address}".`);
  }
  return new URL(address).origin;
}
