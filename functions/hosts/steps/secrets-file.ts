/** A file of `NAME=value` lines, encrypted with age (age-encryption.org) to a key or a passphrase. */
import { readFile } from "node:fs/promises";
import { armor, Decrypter, Encrypter, identityToRecipient } from "age-encryption";
import { ProblemError } from "../../chain/problem.ts";
import { readerOf, type Variables } from "../settings.ts";

const ENTRY = /^(?:export\s+)?([A-Za-z_]\w*)\s*=\s*(.*)$/;

async function keysOf(
  variables: Variables,
): Promise<{ identities: string[]; passphrase?: string }> {
  const { text } = readerOf(variables);
  const [path, passphrase] = [text("CAIRN_SECRETS_KEY"), text("CAIRN_SECRETS_PASSPHRASE")];
  if (path === undefined && passphrase === undefined) {
    throw new ProblemError("There is no key for the file of secrets.", {
      mend: "Set CAIRN_SECRETS_KEY to a file with an age identity, or CAIRN_SECRETS_PASSPHRASE.",
    });
  }
  const content = path === undefined ? "" : await readFile(path, "utf8").catch(() => "");
  const identities = content.match(/^AGE-SECRET-KEY-\S+/gm) ?? [];
  if (path !== undefined && identities.length === 0) {
    // The variable may hold the key itself by mistake, so it is not shown.
    throw new ProblemError("CAIRN_SECRETS_KEY names no readable file with an age identity.");
  }
  return { identities, passphrase };
}

/** A value is the rest of its line. In double quotes it is a JSON string, in single ones as it stands. */
function parse(text: string, path: string): Map<string, string> {
  const secrets = new Map<string, string>();
  for (const [index, line] of text.split("\n").map((line) => line.trim()).entries()) {
    const [, name, value] = ENTRY.exec(line) ?? [];
    try {
      if (line !== "" && !line.startsWith("#")) {
        secrets.set(
          name,
          value.startsWith('"') ? String(JSON.parse(value)) : value.replace(/^'(.*)'$/, "$1"),
        );
      }
    } catch {
      throw new ProblemError(`Line ${index + 1} of "${path}" is not NAME=value.`);
    }
  }
  return secrets;
}

export async function readSecrets(
  path: string,
  variables: Variables,
): Promise<Map<string, string>> {
  const { identities, passphrase } = await keysOf(variables);
  let text: string;
  try {
    const decrypter = new Decrypter();
    identities.forEach((identity) => decrypter.addIdentity(identity));
    passphrase === undefined || decrypter.addPassphrase(passphrase);
    const bytes = await readFile(path);
    const isArmoured = bytes.subarray(0, 100).includes("-----BEGIN AGE");
    text = await decrypter.decrypt(
      isArmoured ? armor.decode(bytes.toString()) : new Uint8Array(bytes),
      "text",
    );
  } catch {
    throw new ProblemError(`Cannot open "${path}": the key is wrong, or the file is damaged.`);
  }
  return parse(text, path);
}

/** As text, which suits version control. It can be opened by each identity of the key file. */
export async function sealSecrets(
  secrets: ReadonlyMap<string, string>,
  variables: Variables,
): Promise<string> {
  const { identities, passphrase = "" } = await keysOf(variables);
  const encrypter = new Encrypter();
  for (const identity of identities) {
    encrypter.addRecipient(await identityToRecipient(identity));
  }
  identities.length > 0 || encrypter.setPassphrase(passphrase);
  const lines = [...secrets].map(([name, value]) => `${name}=${JSON.stringify(value)}\n`);
  return armor.encode(await encrypter.encrypt(lines.join("")));
}
