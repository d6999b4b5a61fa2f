/** The two requests that take long, and tell how far they are. */
import type { RunEvent } from "../../functions/script/report.ts";
import { API, errorFrom, request, unreachable } from "../api.ts";

/** `fetch` cannot tell how much of a body it has sent. */
export function upload(
  path: string,
  file: Blob,
  progress: (fraction: number) => void,
): Promise<void> {
  return new Promise((resolve, reject) => {
    const transfer = new XMLHttpRequest();
    transfer.open("PUT", API + path);
    transfer.upload.onprogress = ({ loaded, total }) => progress(loaded / total);
    transfer.onerror = () => reject(unreachable());
    transfer.onload = () =>
      transfer.status === 200
        ? resolve()
        : reject(errorFrom(transfer.status, transfer.responseText));
    transfer.send(file);
  });
}

/** Starts a run and passes on its events, up to the report. `EventSource` cannot POST. */
export async function followRun(
  path: string,
  body: unknown,
  notify: (event: RunEvent) => void,
): Promise<void> {
  const headers = { "Accept": "text/event-stream", "Content-Type": "application/json" };
  const response = await request(path, { method: "POST", headers, body: JSON.stringify(body) });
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
        return notify({ type, report: JSON.parse(data) });
      }
      if (type !== undefined) {
        notify({ type, ...JSON.parse(data) });
      }
    }
  }
}
