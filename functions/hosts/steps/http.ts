/** Makes an `http` step's request: from this process, or with curl where the step runs elsewhere. */
import { Buffer } from "node:buffer";
import { ProblemError } from "../../chain/problem.ts";
import type { HttpWork } from "../../commands/host/requests.ts";
import { type HttpRequest, httpRequestOf } from "./http-request.ts";
import { isElsewhere } from "./place.ts";
import { runScript } from "./script.ts";
import { type Done, exitCodeOf, type Trial } from "./trial.ts";

async function statusFromHere({ url, ...request }: HttpRequest, trial: Trial): Promise<number> {
  const { signal } = trial;
  try {
    const headers = [...request.headers];
    const response = await fetch(url, { ...request, headers, redirect: "manual", signal });
    for await (const piece of response.body ?? []) {
      trial.stdout(Buffer.from(piece));
    }
    return response.status;
  } catch (error) {
    // The runtime's message has the whole address, in which a secret may be spelled in any way.
    const cause = error instanceof Error && error.cause instanceof Error ? error.cause : error;
    const reason = String(cause instanceof Error ? cause.message : cause).replace(/http\S+/g, "…");
    throw new ProblemError(`The request to ${url.host} failed: ${reason}.`);
  }
}

/** The request is in files, so that no token is in a command line. */
function statusFromElsewhere(request: HttpRequest, trial: Trial): Promise<number> {
  const { method, url, headers, body } = request;
  const setting = (name: string, value: string) => `${name} = "${value.replace(/["\\]/g, "\\$&")}"`;
  const settings = [
    setting("url", url.href),
    method === "HEAD" ? "head\noutput = /dev/null" : setting("request", method),
    ...headers.map(([name, value]) => setting("header", value ? `${name}: ${value}` : `${name};`)),
    ...body === undefined ? [] : [setting("data-binary", "@body")],
  ];
  const files = {
    request: () => [Buffer.from(`${settings.join("\n")}\n`)],
    body: () => [Buffer.from(body ?? "")],
  };
  const code = "curl -q --silent --show-error --globoff --dump-header head --config request";
  return runScript({ ...trial, language: "sh", code, files, outputs: ["head"] }, async (ended) => {
    const exit = exitCodeOf(ended, trial);
    const head = ended.outputs.get("head");
    if (head === undefined) {
      throw new ProblemError(`The request to ${url.host} failed: curl exited with ${exit}.`, {
        mend: exit === 127 ? "With on= or as=, an http step needs curl there." : undefined,
      });
    }
    const lines = Buffer.concat(await Array.fromAsync(head())).toString("latin1");
    return Number([...lines.matchAll(/^HTTP\/\S+ (\d+)/gm)].at(-1)?.[1]);
  });
}

export async function doHttp(work: HttpWork, trial: Trial): Promise<Done> {
  const request = httpRequestOf(work, trial);
  const status = await (isElsewhere(trial.place) ? statusFromElsewhere : statusFromHere)(
    request,
    trial,
  );
  const note = `${request.url.host} answered with ${status}.`;
  if (!work.statuses.some(([from, to]) => status >= from && status <= to)) {
    throw new ProblemError(note, { mend: "expect= names the statuses that mean success." });
  }
  return { status: "ok", note };
}
