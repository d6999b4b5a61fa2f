import { mkdtemp, rm, stat } from "node:fs/promises";
import { hostname, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import process from "node:process";
import { describeFault } from "../../db/faults.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { openMachine } from "../../functions/hosts/machine.ts";
import { readerOf, type Variables } from "../../functions/hosts/settings.ts";
import { Server } from "../runner/server.ts";
import { Shift } from "../runner/shift.ts";
import { linkTo } from "./server-link.ts";
import { defineSubcommand, EXIT, wholeNumber } from "./subcommand.ts";
import { tell } from "./terminal.ts";

/** No others, so that a runner beside its server does not open that one's catalog or bucket. */
const OWN_SETTINGS = /^CAIRN_(?:PYTHON_|CODE_|MEMORY_MB$|LOG$)/;

function servedAt(
  addresses: readonly string[],
  token: string,
): { server: Server; workflows: string[] } {
  const links = addresses.map((address) =>
    linkTo(address, undefined, { options: { token }, variables: {} })
  );
  const [{ origin }] = links;
  const workflows = links.map((link, index) => {
    if (link.id === undefined || link.origin !== origin) {
      throw new ProblemError(`"${addresses[index]}" is not a workflow of ${origin}.`, {
        mend: "Give each workflow's address as the app shows it. A runner serves one server.",
      });
    }
    return link.id;
  });
  return { server: new Server(origin, token), workflows: [...new Set(workflows)] };
}

function only(variables: Variables, isKept: (name: string) => boolean): Variables {
  return Object.fromEntries(Object.entries(variables).filter(([name]) => isKept(name)));
}

/** The first signal lets the jobs under way end, for a while, and the second ends them. */
function heedSignals(shift: Shift, graceMs: number): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  function stop(): void {
    if (timer !== undefined) {
      return shift.abandon();
    }
    tell(`Stopping. Cells under way get ${graceMs / 1000} s; the same signal again ends them.`);
    timer = setTimeout(() => shift.abandon(), graceMs);
    shift.leave();
  }
  const signals = ["SIGINT", "SIGTERM"];
  signals.forEach((signal) => process.on(signal, stop));
  return () => {
    clearTimeout(timer);
    signals.forEach((signal) => process.off(signal, stop));
  };
}

export const subcommand = defineSubcommand({
  help: `Usage: cairn runner URL… [--jobs N] [--folder DIR] [--once]

Runs, on this machine, the host steps and Python cells that a server cannot, and sends it their
results. Each URL is the address of a workflow, as the app shows it.

Whoever may edit these workflows can then run any command here, with your rights.

  --token TOKEN  Else $CAIRN_TOKEN. Make it on the server:
                 cairn token create --role runner --workflow ID
  --jobs N       How many cells go at once; 8 unless told
  --folder DIR   What steps have as $CAIRN_FOLDER; the current folder unless told
  --name TEXT    What users and the run log call it; the machine's name unless told
  --once         End when nothing is waiting`,
  options: {
    token: { type: "string" },
    jobs: { type: "string", default: "8" },
    folder: { type: "string", default: "." },
    name: { type: "string" },
    once: { type: "boolean" },
  },
  operands: ["URL…"],
  async run({ options, operands, variables: given }) {
    const { text, number } = readerOf(given);
    const { server, workflows } = servedAt(operands, options.token ?? text("CAIRN_TOKEN") ?? "");
    const jobs = wholeNumber("--jobs", options.jobs, 1, 64);
    const graceMs = 1000 * number("CAIRN_SHUTDOWN_SECONDS", 8);
    const folder = resolve(options.folder);
    if (!await stat(folder).then((found) => found.isDirectory(), () => false)) {
      throw new ProblemError(`There is no folder "${options.folder}".`);
    }
    const scratch = await mkdtemp(join(tmpdir(), "cairn-runner-"));
    try {
      const opened = await openMachine({
        data: join(scratch, "machine"),
        variables: only(given, (name) => OWN_SETTINGS.test(name)),
        threads: true,
        isTrusted: true,
      });
      const logFault = (error: unknown) => tell(`cairn: ${describeFault(error)}`);
      const machine = { ...opened, logFault };
      const variables = only(given, (name) => name !== "CAIRN_TOKEN");
      const name = (options.name || hostname()).slice(0, 100);
      const shift = new Shift(
        { server, machine, scratch, folder, variables },
        { name, workflows, jobs, isOnce: options.once ?? false, tell },
      );
      const stopHeeding = heedSignals(shift, graceMs);
      await shift.run().finally(() => {
        stopHeeding();
        machine.close();
      });
      return EXIT.done;
    } finally {
      await rm(scratch, { recursive: true, force: true });
    }
  },
});
