/** A stand-in for an OpenID Connect provider, on loopback: codes with PKCE, and signed ID tokens. */
import { Buffer } from "node:buffer";
import { createHash, generateKeyPairSync, randomUUID, sign } from "node:crypto";

export const CLIENT = { id: "cairn-test", secret: "not-a-real-secret" };

const encoded = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");

/** Set `person` to whoever is signed in there. With `forges`, ID tokens have a wrong signature. */
export function startProvider() {
  const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const codes = new Map();
  const people = new Map();

  function idToken({ person, query }) {
    const now = Math.floor(Date.now() / 1000);
    const claims = { iss: provider.origin, aud: CLIENT.id, iat: now, exp: now + 60 };
    const head = encoded({ alg: "RS256", kid: "1" });
    const text = `${head}.${encoded({ ...claims, nonce: query.nonce, ...person })}`;
    const signed = Buffer.from(provider.forges ? "other" : text);
    return `${text}.${sign("sha256", signed, privateKey).toString("base64url")}`;
  }

  const routes = {
    "/.well-known/openid-configuration": () =>
      Response.json({
        issuer: provider.origin,
        authorization_endpoint: `${provider.origin}/authorize`,
        token_endpoint: `${provider.origin}/token`,
        userinfo_endpoint: `${provider.origin}/user`,
        jwks_uri: `${provider.origin}/keys`,
        id_token_signing_alg_values_supported: ["RS256"],
      }),
    "/keys": () =>
      Response.json({ keys: [{ ...publicKey.export({ format: "jwk" }), kid: "1", alg: "RS256" }] }),
    "/authorize"(request) {
      const query = Object.fromEntries(new URL(request.url).searchParams);
      const code = randomUUID();
      codes.set(code, { query, person: provider.person });
      const answer = new URLSearchParams({ code, state: query.state });
      return Response.redirect(`${query.redirect_uri}?${answer}`);
    },
    async "/token"(request) {
      const form = Object.fromEntries(await request.formData());
      const grant = codes.get(form.code);
      codes.delete(form.code);
      const challenge = createHash("sha256").update(form.code_verifier ?? "").digest("base64url");
      if (
        form.client_secret !== CLIENT.secret || challenge !== grant?.query.code_challenge ||
        form.redirect_uri !== grant.query.redirect_uri
      ) {
        return Response.json({ error: "invalid_grant" }, { status: 400 });
      }
      const token = `access-${randomUUID()}`;
      people.set(`Bearer ${token}`, grant.person);
      const isOpenId = grant.query.scope?.includes("openid");
      return Response.json({
        access_token: token,
        token_type: "Bearer",
        id_token: isOpenId ? idToken(grant) : undefined,
      });
    },
    "/user": (request) => Response.json(people.get(request.headers.get("Authorization"))),
  };

  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    (request) =>
      routes[new URL(request.url).pathname]?.(request) ?? new Response(null, { status: 404 }),
  );
  const provider = {
    origin: `http://127.0.0.1:${server.addr.port}`,
    person: {},
    forges: false,
    [Symbol.asyncDispose]: () => server.shutdown(),
  };
  return provider;
}
