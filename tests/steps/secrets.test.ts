import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import process from "node:process";
import * as fc from "fast-check";
import { readSecrets, sealSecrets } from "../../functions/hosts/steps/secrets-file.ts";
import { Redaction } from "../../functions/hosts/steps/redaction.ts";
import { ROOT } from "../support/folders.ts";
import { serve } from "../support/served.ts";
import { runbook } from "../support/steps.ts";

/** Made by the program age 1.1.1, with a key that guards nothing else. */
const KEY = "AGE-SECRET-KEY-1JAS4EP2X3RPRV2J4QXVM803VNQY7Q55GKC2N4EFSP484YDW5SGYSLMNEPC";
const SEALED = `-----BEGIN AGE ENCRYPTED FILE-----
YWdlLWVuY3J5cHRpb24ub3JnL3YxCi0+IFgyNTUxOSA2cUNLR1c0U1UxeGNXRUZ3
YXNjb3lnRjR5ZjVvOXFETzlMYjlmWmVUdm5NClRrdUhYOUJ5VlVhTW9oZDQ4QXI2
cVRqTFJBUzZVektJOUZWTEtRcmt3QVEKLS0tIE9QbzN0TU0rN0NkMVkweThJOE9C
UUlIYkhhWWtES1BHOTdmbkFvd0VCcGcKfHK8VCc6svAC9d74k2Z1CfdF1TAfTNw8
ay3va9P3LEWh6sVe5LkKuNaL5nSXkvotlP5MKcNxSZwj/XPd5WnDwEjMeWLiR1j8
DE9w+f8AHQn1hym4Romgp7KnqNTV
-----END AGE ENCRYPTED FILE-----
`;
const PASSWORD = 'pa"ss w0rd/+5821';
const TOKEN = "tok-7f3a9c1e55d2";

Deno.test("a secret reaches its step, and is nowhere in the data folder or the output", async () => {
  await using server = serve((request) =>
    new Response(`${request.url} ${request.headers.get("Authorization")}`, { status: 200 })
  );
  const variables = { API_TOKEN: TOKEN, UNNAMED: "unnamed-value" };
  using book = runbook(
    `~~~sh secrets=API_TOKEN,DB_PASSWORD
printf %s "$DB_PASSWORD" > "$CAIRN_FOLDER/got"
set -x
echo "visible-$((6 * 7)) $API_TOKEN" "$DB_PASSWORD" $UNNAMED
printf 'user:%s' "$API_TOKEN" | base64
head -c 200000 /dev/zero | tr '\\0' x | fold >&2; echo "$API_TOKEN" >&2
~~~
~~~sh
cat "$CAIRN_FOLDER/got"; echo "\${API_TOKEN:-withheld}"
~~~
http "${server.origin}/?p=$DB_PASSWORD" bearer=API_TOKEN secrets=DB_PASSWORD
~~~file path=conf secrets=DB_PASSWORD validate='cat "$CAIRN_FILE"'
password \${DB_PASSWORD}
~~~
~~~sh secrets=API_TOKEN outputs=leak after=none
echo "$API_TOKEN" > leak
~~~
verify "echo $API_TOKEN; exit 1" secrets=API_TOKEN after=none
wait for file "$API_TOKEN" secrets=API_TOKEN timeout=50ms after=none`,
    { "secrets.age": SEALED, key: KEY },
    variables,
  );
  variables.CAIRN_SECRETS_KEY = book.at("key");
  const { statuses, cells, stdout, stderr } = await book.run();
  assert.equal(statuses, "ran ran ran ran failed failed failed");
  assert.match(cells[4].error, /holds the secret API_TOKEN/);
  assert.deepEqual([book.read("got"), book.read("conf")], [PASSWORD, `password ${PASSWORD}\n`]);
  assert.match(stderr, /\[secret DB_PASSWORD\]withheld/);
  assert.match(stderr, /p=\[secret DB_PASSWORD\] Bearer \[secret API_TOKEN\]/);
  // The search can find what a step printed.
  assert.notDeepEqual(book.storing("visible-42 [secret API_TOKEN]"), []);
  for (const text of [TOKEN, "w0rd", "unnamed-value", btoa(`user:${TOKEN}`).slice(8, -4)]) {
    assert.deepEqual(book.storing(text), [], text);
    assert.equal((stdout + stderr + book.read("report")).includes(text), false, text);
  }

  variables.API_TOKEN = "another-token";
  assert.match((await book.run()).statuses, /^reused reused reused reused/);
});

Deno.test("a missing secret or a wrong key stops the step, whatever on_fail= says", async () => {
  const variables = {};
  using book = runbook("verify true secrets=DB_PASSWORD on_fail=ignore", {}, variables);
  assert.match((await book.run()).cells[0].error, /has no secret DB_PASSWORD/);
  book.write("secrets.age", SEALED);
  assert.match((await book.run()).cells[0].error, /no key for the file/);
  await book.ok("secrets", "key", book.at("other"));
  assert.match((await book.call("secrets", "key", book.at("other"))).stderr, /never replaced/);
  variables.CAIRN_SECRETS_KEY = book.at("other");
  assert.match((await book.run()).cells[0].error, /the key is wrong/);

  const secrets = new Map([["DB_PASSWORD", "two\nlines"]]);
  book.write("secrets.age", await sealSecrets(secrets, variables));
  assert.deepEqual(await readSecrets(book.at("secrets.age"), variables), secrets);
  assert.equal((await book.run()).statuses, "ran");
});

Deno.test("a secret is found wherever the output is cut", () => {
  const redaction = new Redaction(new Map([["T", TOKEN]]));
  const parts = fc.array(fc.constantFrom(TOKEN, "tok-", "t", "é", "\n"));
  const property = fc.property(parts, fc.integer({ min: 1, max: 20 }), (parts, size) => {
    const bytes = Buffer.from(parts.join(""));
    const { push, end } = redaction.stream();
    const pieces = [];
    for (let at = 0; at < bytes.length; at += size) {
      pieces.push(push(bytes.subarray(at, at + size)));
    }
    const expected = parts.join("").replaceAll(TOKEN, "[secret T]");
    assert.equal(Buffer.concat([...pieces, end()]).toString(), expected);
  });
  fc.assert(property, { seed: 8 });
});

Deno.test("cairn secrets adds to a file that age wrote, and never replaces one it cannot open", async () => {
  const variables = {};
  using book = runbook("", { "secrets.age": SEALED, key: KEY }, variables);
  variables.CAIRN_SECRETS = book.at("secrets.age");
  variables.CAIRN_SECRETS_KEY = book.at("key");
  execFileSync(process.execPath, ["run", "-A", "scripts/cairn.ts", "secrets", "set", "NEW"], {
    cwd: ROOT,
    env: { ...process.env, ...variables },
    input: `a 'b' "c"\n`,
    stdio: "pipe",
  });
  const secrets = await readSecrets(variables.CAIRN_SECRETS, variables);
  assert.deepEqual([secrets.get("DB_PASSWORD"), secrets.get("NEW")], [PASSWORD, `a 'b' "c"`]);
  await book.ok("secrets", "remove", "DB_PASSWORD");
  assert.doesNotMatch(await book.ok("secrets", "list"), /DB_PASSWORD/);

  const sealed = book.read("secrets.age");
  await book.ok("secrets", "key", variables.CAIRN_SECRETS_KEY = book.at("other"));
  assert.match((await book.call("secrets", "remove", "NEW")).stderr, /the key is wrong/);
  assert.equal(book.read("secrets.age"), sealed);
});
