/** An `http` step with its values filled in, each as data of the place where it stands. */
import { ProblemError } from "../../chain/problem.ts";
import { fill, inJson, onOneLine } from "../../commands/host/filling.ts";
import type { HttpWork } from "../../commands/host/requests.ts";
import { HopelessError, type Trial } from "./trial.ts";

export type HttpRequest = {
  readonly method: string;
  readonly url: URL;
  readonly headers: readonly [string, string][];
  readonly body?: string;
};

function addressOf(text: string, variables: Trial["variables"]): URL {
  const filled = fill(text, variables, (value, offset) => {
    // A value at the very start is the address, or its base.
    if (offset === 0) {
      return value;
    }
    const before = text.slice(0, offset);
    if (!before.includes("?") && /^\.\.?$/.test(value)) {
      throw new ProblemError(`The value "${value}" cannot stand in an address's path.`);
    }
    const encoded = encodeURIComponent(value.toWellFormed());
    return /^\w+:\/\/[^/?#]*$/.test(before)
      ? encoded.replace(/%3A|%5B|%5D/g, decodeURIComponent)
      : encoded;
  });
  const url = URL.parse(filled);
  if (url === null || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw new HopelessError(`"${text}" gives no http or https address without a login.`, {
      mend: "A login goes in headers= or bearer=.",
    });
  }
  return url;
}

function headersOf(work: HttpWork, variables: Trial["variables"]): [string, string][] {
  const given = (work.headers ?? "").split("\n").filter((line) => line.trim() !== "");
  const usual = [
    ...work.json === undefined ? [] : ["Content-Type: application/json"],
    ...work.body === undefined ? [] : ["Content-Type: text/plain; charset=utf-8"],
    ...work.bearer === undefined ? [] : [`Authorization: Bearer \${${work.bearer}}`],
  ];
  const headers = new Map<string, string>();
  for (const line of [...usual, ...given]) {
    const [, name, value] = /^\s*([\w!#%&'*+.^`|~-]+):(.*)$/.exec(line) ?? [];
    const filled = name && fill(value, variables, onOneLine).trim();
    if (name === undefined || /[^\t -~]/.test(filled)) {
      throw new HopelessError(`The header "${line.trim()}" is not Name: value, in ASCII.`, {
        subject: "headers",
      });
    }
    headers.set(name.toLowerCase(), filled);
  }
  return [...headers];
}

function bodyOf({ json, body }: HttpWork, variables: Trial["variables"]): string | undefined {
  if (json === undefined) {
    return body && fill(body, variables);
  }
  const filled = fill(json, variables, inJson(json));
  try {
    JSON.parse(filled);
  } catch {
    throw new HopelessError("json= does not hold JSON.", { subject: "json" });
  }
  return filled;
}

export function httpRequestOf(work: HttpWork, { variables }: Trial): HttpRequest {
  return {
    method: work.method,
    url: addressOf(work.url, variables),
    headers: headersOf(work, variables),
    body: bodyOf(work, variables),
  };
}
