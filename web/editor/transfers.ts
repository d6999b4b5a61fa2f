/** The two requests that take long, and tell how far they are. */
import type { RunEvent, RunReport } from "../../functions/script/report.ts";
import { API, errorFrom, request, unreachable } from "../api.ts";

/** `fetch` cannot tell how much of a body it has sent. */
export function upload(
  path: string,
  file: Blob,
  progress: (fraction: number) => void,
  signal?: AbortSignal,
): Promise<void> {
  return new Promise((resolve, reject) => {
    const transfer = new XMLHttpRequest();
    transfer.open("PUT", API + path);
    transfer.upload.onprogress = ({ loaded, total }) => progress(loaded / total);
    signal?.addEventListener("abort", () => transfer.abort());
    transfer.onabort = () => reject(signal?.reason);
    transfer.onerror = () => reject(unreachable());
    transfer.onload = () =>
      transfer.status === 200
        ? resolve()
        : reject(errorFrom(transfer.status, transfer.responseText));
    transfer.send(file);
  });
}

/** Starts a run, passes on its events, and gives its report. `EventSource` cannot POST. */
export async function followRun(
  path: string,
  body: unknown,
  signal: AbortSignal,
  notify: (event: RunEvent) => void,
): Promise<RunReport> {
  const headers = { "Accept": "text/event-stream", "Content-Type": "application/json" };
  const init = { method: "POST", headers, body: JSON.stringify(body), signal };
  const response = await request(path, init);
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  while (true) {
    const piece = await reader?.read().catch(() => undefined);
    if (piece?.value === undefined) {
      throw unreachable();
    }
    const messages = (rest + piece.value).split("\n\n");
    rest = messages.pop() ?? "";
    for (const message of messages) {
      const [, type, data] = /^event: (\w+)\ndata: ([^\n]*)/.exec(message) ?? [];
      if (type === "error") {
        throw errorFrom(500, data);
      }
      if (type === "report") {
        return JSON.parse(data);
      }
      if (type !== undefined) {
        notify({ type, ...JSON.parse(data) });
      }
    }
  }
}
