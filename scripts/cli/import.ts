import { createReadStream, existsSync } from "node:fs";
import process from "node:process";
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { ensureUser, OWNER } from "../../db/accounts.ts";
import { noteCheckout } from "../../db/checkouts.ts";
import { markForeign } from "../../db/foreign.ts";
import { membershipOf } from "../../db/workflows.ts";
import { TRUSTS, unsound } from "../../functions/archives/format.ts";
import { receiveWorkflow } from "../../functions/archives/receive.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { JSON_OPTION } from "./listing.ts";
import { withMachine } from "./opening.ts";
import { reportReceipt, TRUST_HELP } from "./receipts.ts";
import { defineSubcommand, EXIT, oneOf } from "./subcommand.ts";
import { showCount } from "./terminal.ts";
import { fileProblem } from "./file-problem.ts";
import { pathOf } from "./workflow-file.ts";
import { writeWorkingCopy } from "./working-copy.ts";

/** The tar file's bytes, whether or not it is compressed. */
async function* piecesOfArchive(name: string): AsyncGenerator<Uint8Array> {
  const pieces: AsyncIterator<Uint8Array> =
    (name === "-" ? process.stdin : createReadStream(name, { highWaterMark: 1 << 20 }))
      [Symbol.asyncIterator]();
  const next = () =>
    pieces.next().catch((error) => Promise.reject(fileProblem("read", name, error)));
  const first = await next();
  async function* all(): AsyncGenerator<Uint8Array> {
    try {
      for (let piece = first; !piece.done; piece = await next()) {
        yield piece.value;
      }
    } finally {
      await pieces.return?.();
    }
  }
  if (first.value?.[0] !== 0x1f || first.value[1] !== 0x8b) {
    return yield* all();
  }
  try {
    yield* pipeline(Readable.from(all()), createGunzip(), () => {});
  } catch (error) {
    throw error instanceof ProblemError
      ? error
      : unsound("its compression is damaged or cut short");
  }
}

export const subcommand = defineSubcommand({
  help: `Usage: cairn import ARCHIVE [FILE] [--trust pinned|all] [--json]

Makes a new workflow of the owner's from an archive, and prints its id. Given a new FILE, it also
writes the text there, and the files that it reads beside it. ARCHIVE may be - for stdin.

The archive's results are only claims: they are not reused or shown, so a run executes every cell.
"cairn verify" says whether they were true.

${TRUST_HELP}
  --json           Print JSON
  --data DIR       The data folder`,
  options: { trust: { type: "string", default: "none" }, ...JSON_OPTION },
  operands: ["ARCHIVE", "[FILE]"],
  run(call) {
    const [archive, name] = call.operands;
    const trust = oneOf("--trust", call.options.trust, TRUSTS);
    return withMachine(call, async (machine) => {
      const { catalog } = machine;
      const user = await ensureUser(catalog, OWNER);
      const path = name === undefined ? undefined : await pathOf(name);
      if (
        path !== undefined && (existsSync(path) || await membershipOf(catalog, user.id, { path }))
      ) {
        throw new ProblemError(`"${name}" exists, or has a history of its own.`, {
          mend: "Name a new file.",
        });
      }
      const receipt = await receiveWorkflow(machine, piecesOfArchive(archive), {
        user,
        path,
        trust,
        progress: (done) => showCount(`Reading object ${done}…`),
      });
      await markForeign(catalog, receipt.id);
      if (path !== undefined) {
        const [{ head, name: branch }] = receipt.branches;
        await writeWorkingCopy(machine, head, path, {});
        await noteCheckout(catalog, { workflow: receipt.id, address: null, branch, head });
      }
      await reportReceipt("Imported", receipt.id, receipt, call.options.json);
      return EXIT.done;
    });
  },
});
