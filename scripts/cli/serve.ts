import { existsSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { ensureUser, isSignedIn, OWNER, settleSetting, type User } from "../../db/accounts.ts";
import { randomId } from "../../db/catalog.ts";
import { retitle } from "../../db/workflows.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { runBranch } from "../../functions/execute/run.ts";
import { type Machine, openMachine } from "../../functions/hosts/machine.ts";
import { DEFAULT_PORT } from "../../functions/hosts/settings.ts";
import { BUILT_APP, handlerFor, type Listen } from "../../functions/hosts/site.ts";
import { defineSubcommand, EXIT, wholeNumber } from "./subcommand.ts";
import { print, tell } from "./terminal.ts";
import { checkIn, readWorkflowFile } from "./workflow-file.ts";

const EXAMPLE = fileURLToPath(new URL("../../examples/rain-in-seattle.cairn", import.meta.url));

/** How long the requests under way get to finish, when the server is told to stop. */
const GRACE_MS = 3000;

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
  machine: Machine,
  hostname: string,
  port: number,
): Promise<ReturnType<Listen>> {
  const { listen } = "Bun" in globalThis
    ? await import("../../functions/hosts/bun.ts")
    : await import("../../functions/hosts/deno.ts");
  const handler = handlerFor(machine);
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
  async run({ options, data }) {
    const port = wholeNumber("--port", options.port, 0, 65535);
    if (!existsSync(join(BUILT_APP, "index.html"))) {
      tell("Building the app…");
      await (await import("../build.ts")).build();
    }
    const machine = await openMachine({ data, threads: true });
    const owner = await ensureUser(machine.catalog, OWNER);
    if (options.example) {
      await addExample(machine, owner);
    }
    const server = await startServer(machine, options.host, port);
    const stopping = new Promise((resolve) =>
      process.once("SIGINT", resolve).once("SIGTERM", resolve)
    );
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

    await stopping;
    await Promise.race([server.stop(), new Promise((resolve) => setTimeout(resolve, GRACE_MS))]);
    machine.close();
    return EXIT.done;
  },
});
