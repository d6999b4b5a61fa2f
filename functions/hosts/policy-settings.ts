import { ProblemError } from "../chain/problem.ts";
import type { Policy, Provider } from "../routes/policy.ts";
import { readerOf, type Variables } from "./settings.ts";

const MEGABYTE = 2 ** 20;

function choiceOf(variables: Variables, name: string, choices: readonly string[]): string {
  const value = readerOf(variables).text(name) ?? choices[0];
  if (!choices.includes(value)) {
    throw new ProblemError(`${name} is "${value}", but must be ${choices.join(" or ")}.`);
  }
  return value;
}

function providerNamed(variables: Variables, word: string): Provider {
  const prefix = `CAIRN_OAUTH_${word}_`;
  const text = (name: string) => readerOf(variables).text(prefix + name);
  const address = (name: string) => {
    const value = text(name);
    if (value !== undefined && !(/^https?:/.test(value) && URL.canParse(value))) {
      throw new ProblemError(`${prefix}${name} is "${value}", but must be an https address.`);
    }
    return value;
  };
  const clientId = text("CLIENT_ID");
  const issuer = address("ISSUER");
  const [authorizeUrl, tokenUrl, userUrl] = ["AUTHORIZE_URL", "TOKEN_URL", "USER_URL"].map(address);
  if (clientId === undefined || !(issuer || (authorizeUrl && tokenUrl && userUrl))) {
    throw new ProblemError(`The sign-in provider ${word} is not fully set up.`, {
      mend: `Set ${prefix}CLIENT_ID, and either ${prefix}ISSUER or all of ` +
        `${prefix}AUTHORIZE_URL, _TOKEN_URL and _USER_URL.`,
    });
  }
  if (word === "CREDENTIAL") {
    throw new ProblemError("A sign-in provider cannot be named CREDENTIAL: passwords are.");
  }
  return {
    id: word.toLowerCase(),
    name: text("NAME") ?? word[0] + word.slice(1).toLowerCase(),
    clientId,
    clientSecret: text("CLIENT_SECRET"),
    issuer,
    authorizeUrl,
    tokenUrl,
    userUrl,
    scopes: (text("SCOPES") ?? (issuer ? "openid email profile" : "")).match(/[^\s,]+/g) ?? [],
    isEmailTrusted: choiceOf(variables, `${prefix}TRUST_EMAIL`, ["false", "true"]) === "true",
  };
}

export function policyFrom(variables: Variables): Policy {
  const { text, number } = readerOf(variables);
  const words = Object.keys(variables).filter((name) =>
    name.startsWith("CAIRN_OAUTH_") && text(name)
  )
    .flatMap((name) => /^CAIRN_OAUTH_([A-Z\d]+)_/.exec(name)?.[1] ?? []);
  return {
    isSignUpOpen: choiceOf(variables, "CAIRN_SIGN_UP", ["invited", "open"]) === "open",
    providers: [...new Set(words)].sort().map((word) => providerNamed(variables, word)),
    addressHeader: text("CAIRN_ADDRESS_HEADER"),
    quotaBytes: Math.round(number("CAIRN_QUOTA_MB", 10_240) * MEGABYTE),
    runsAMinute: number("CAIRN_RUNS_PER_MINUTE", 600),
    runMs: text("CAIRN_RUN_SECONDS") ? number("CAIRN_RUN_SECONDS", 0) * 1000 : undefined,
  };
}
