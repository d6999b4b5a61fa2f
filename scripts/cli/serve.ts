import { existsSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { ensureUser, isSignedIn, OWNER, settleSetting, type User } from "../../db/accounts.ts";
import { randomId } from "../../db/catalog.ts";
import { retitle } from "../../db/workflows.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { runBranch } from "../../functions/execute/run.ts";
import { drainable } from "../../functions/hosts/draining.ts";
import { type Machine, openMachine } from "../../functions/hosts/machine.ts";
import { DEFAULT_PORT, readerOf } from "../../functions/hosts/settings.ts";
import { BUILT_APP, type Handler, type Listen } from "../../functions/hosts/site.ts";
import { defineSubcommand, EXIT, wholeNumber } from "./subcommand.ts";
import { print, tell } from "./terminal.ts";
import { checkIn, readWorkflowFile } from "./workflow-file.ts";

const EXAMPLE = fileURLToPath(new URL("../../examples/rain-in-seattle.cairn", import.meta.url));

/** Adds the example to a data folder, once, and runs it. */
async function addExample(machine: Machine, owner: User): Promise<void> {
  const mine = randomId();
  if (await settleSetting(machine.catalog, "example", mine) === mine) {
    const place = await checkIn(machine, owner, await readWorkflowFile(EXAMPLE));
    await retitle(machine.catalog, place.workflow.id, "Rain in Seattle");
    await runBranch(machine, place, { user: owner.id });
  }
}

async function startServer(
  handler: Handler,
  hostname: string,
  port: number,
): Promise<ReturnType<Listen>> {
  const { listen } = "Bun" in globalThis
    ? await import("../../functions/hosts/bun.ts")
    : await import("../../functions/hosts/deno.ts");
  try {
    return listen(handler, { hostname, port });
  } catch (error) {
    const cause = error instanceof Error ? error.message.replace(/[.?]$/, "") : error;
    throw new ProblemError(`Cannot listen on ${hostname}, port ${port}: ${cause}.`, {
      mend: "Choose another with --port or --host.",
    });
  }
}

export const subcommand = defineSubcommand({
  help: `Usage: cairn serve [--port N] [--host H] [--example]

Serves the app and the API. While the owner is not signed in, it prints a link that does that.
On SIGINT or SIGTERM it takes no new request, and gives the work under way a few seconds to end.

  --port N    ${DEFAULT_PORT} unless told; 0 takes any free port
  --host H    127.0.0.1 unless told; 0.0.0.0 lets other devices in
  --example   Add an example workflow, the first time
  --data DIR  The data folder`,
  options: {
    port: { type: "string", default: String(DEFAULT_PORT) },
    host: { type: "string", default: "127.0.0.1" },
    example: { type: "boolean" },
  },
  operands: [],
  async run({ options, data, variables }) {
    const port = wholeNumber("--port", options.port, 0, 65535);
    const graceMs = 1000 * readerOf(variables).number("CAIRN_SHUTDOWN_SECONDS", 8);
    if (!existsSync(join(BUILT_APP, "index.html"))) {
      tell("Building the app…");
      await (await import("../build.ts")).build();
    }
    const machine = await openMachine({ data, variables, threads: true });
    const owner = await ensureUser(machine.catalog, OWNER);
    if (options.example) {
      await addExample(machine, owner);
    }
    const { handler, drain } = drainable(machine);
    const server = await startServer(handler, options.host, port);
    // The same signal again ends the process at once.
    const stopping = new Promise((resolve) => {
      for (const signal of ["SIGINT", "SIGTERM"]) {
        process.once(signal, () => resolve(signal));
      }
    });
    const shown = { "0.0.0.0": "127.0.0.1", "::": "::1" }[options.host] ?? options.host;
    const address = `http://${shown.includes(":") ? `[${shown}]` : shown}:${server.port}`;
    const lines = [`Cairn is at ${address}`];
    if (!await isSignedIn(machine.catalog, owner.id)) {
      const { signInLink } = await import("../../functions/routes/auth.ts");
      const site = { ...machine, ...machine.settings };
      lines.push(
        `Sign in, once, with: ${await signInLink(site, site.origin ?? address, OWNER.email)}`,
      );
    }
    await print(`${lines.join("\n")}\n`);

    machine.log("info", "started", { address, host: machine.host });

    const signal = await stopping;
    machine.log("info", "stopping", { signal });
    machine.log("info", "stopped", await drain(server.stop(), graceMs));
    machine.close();
    return EXIT.done;
  },
});
