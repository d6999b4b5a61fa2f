/** What `sh` and `shell` share. */
import { fstatSync } from "node:fs";
import process from "node:process";
import { isatty } from "node:tty";
import type { AuditOptions } from "../../functions/hosts/audit/audit.ts";
import type { Streams } from "../../functions/hosts/audit/bash.ts";
import { type Ledger, withLedger } from "../../functions/hosts/ledger/ledger.ts";
import { Warden } from "../../functions/hosts/ledger/warden.ts";
import { readerOf, type Variables } from "../../functions/hosts/settings.ts";
import { clearStatus, print, showCount, tell } from "./terminal.ts";

export type Auditing = Streams & Pick<AuditOptions, "largestCopy" | "tell" | "showStatus"> & {
  readonly ledger: Ledger;
  readonly warden: Warden;
};

function streams(): Streams {
  const input = fstatSync(0);
  const isData = input.isFIFO() || (input.isFile() && input.size > 0);
  const stdin = isData ? "data" : isatty(0) ? "terminal" : input.isSocket() ? "socket" : "other";
  return process.stdout.isTTY ? { stdin } : { stdin, print };
}

export function withAuditing<Value>(
  data: string,
  variables: Variables,
  work: (auditing: Auditing) => Promise<Value>,
): Promise<Value> {
  const largestCopy = readerOf(variables).number("CAIRN_COPY_MB", 1024) * 2 ** 20;
  return withLedger(data, variables, async (ledger) => {
    const warden = await Warden.open();
    try {
      return await work({
        ...streams(),
        ledger,
        warden,
        largestCopy,
        tell: (message) => tell(`cairn: ${message}`),
        showStatus: (text) => text === "" ? clearStatus() : showCount(text),
      });
    } finally {
      clearStatus();
      await warden.close();
    }
  });
}
