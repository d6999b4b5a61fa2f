/** Cairn in real processes: the command line and the server on Deno and Bun, and workerd. */
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { createServer } from "node:net";
import { dirname, join } from "node:path";
import process from "node:process";
import { Client } from "./client.ts";
import { folderWith, ROOT } from "./folders.ts";
import { startHrana } from "./hrana.ts";

const ENTRY = join(ROOT, "scripts/cairn.ts");
const START_MS = 120_000;

const RUNTIMES = {
  deno: [process.execPath, "run", "-A", ENTRY],
  bun: [join(ROOT, "node_modules/bun/bin/bun.exe"), ENTRY],
};

/** A test that fails half-way must leave no process behind. */
const living = new Set();
globalThis.addEventListener("unload", () => living.forEach((signal) => signal("SIGTERM")));

export function start([command, ...words], { cwd, env } = {}) {
  const inherited = Object.entries(process.env).filter(([name]) =>
    !/^(?:CAIRN|OPENAI)_/.test(name)
  );
  const child = spawn(command, words, {
    cwd,
    env: { ...Object.fromEntries(inherited), NO_COLOR: "1", ...env },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const output = { stdout: "", stderr: "" };
  child.stdout.setEncoding("utf8").on("data", (text) => output.stdout += text);
  child.stderr.setEncoding("utf8").on("data", (text) => output.stderr += text);
  const closed = new Promise((resolve) =>
    child.on("close", (code) => resolve({ code, ...output }))
  );
  function send(signal) {
    // After `child.kill`, Deno reports the signal even for a process that exited by itself.
    if (child.exitCode === null && child.signalCode === null) {
      try {
        process.kill(child.pid, signal);
      } catch {
        // It has just ended.
      }
    }
  }
  living.add(send);
  closed.then(() => living.delete(send));
  return {
    closed,
    output,
    /** Waits for the process to print something, and gives the match. */
    printed: (pattern) =>
      until(() => {
        const all = output.stdout + output.stderr;
        if (child.exitCode !== null || child.signalCode !== null) {
          throw new Error(`The process ended before it printed ${pattern}:\n${all}`);
        }
        return pattern.exec(all);
      }, START_MS),
    stop(signal = "SIGTERM") {
      send(signal);
      return closed;
    },
  };
}

/** Waits for a condition, and gives its value. */
export async function until(check, ms = 60_000) {
  for (const deadline = Date.now() + ms; Date.now() < deadline;) {
    const value = await check();
    if (value) {
      return value;
    }
    await new Promise((resolve) => setTimeout(resolve, 15));
  }
  throw new Error(`Still not so: ${check}`);
}

export function startCairn(words, { runtime = "deno", ...options } = {}) {
  return start([...RUNTIMES[runtime], ...words], options);
}

/** Runs the command line to its end: `{code, stdout, stderr}`. */
export function cairn(words, options) {
  return startCairn(words, options).closed;
}

/** In this process, which spares a start. */
async function ownerAt(origin, data, variables) {
  const { openSite } = await import("./site.ts");
  using site = await openSite({ data, variables });
  return new Client(fetch, origin, site.owner.token);
}

/** `cairn serve`, on an empty data folder unless one is given. `await using` stops it. */
export async function startServer({ data, words = [], ...options } = {}) {
  await using starting = new AsyncDisposableStack();
  const folder = starting.use(folderWith());
  data ??= folder.path;
  const server = startCairn(["serve", "--port", "0", "--data", data, ...words], options);
  starting.defer(() => server.stop("SIGKILL"));
  const [, origin] = await server.printed(/Cairn is at (\S+)\n/);
  const started = starting.move();
  return {
    ...server,
    data,
    origin,
    link: /Sign in.*(http\S+)/.exec(server.output.stdout)?.[1],
    signIn: () => ownerAt(origin, data, options.env),
    [Symbol.asyncDispose]: () => started.disposeAsync(),
  };
}

function freePort() {
  return new Promise((resolve) => {
    const server = createServer().listen(0, "127.0.0.1", () => {
      const { port } = server.address();
      server.close(() => resolve(port));
    });
  });
}

function startWrangler(words, folder) {
  return start(["node", join(ROOT, "node_modules/wrangler/bin/wrangler.js"), ...words], {
    cwd: ROOT,
    // Wrangler must stay on this machine, and out of the user's folders.
    env: {
      WRANGLER_SEND_METRICS: "false",
      WRANGLER_SEND_ERROR_REPORTS: "false",
      WRANGLER_HIDE_BANNER: "true",
      CLOUDFLARE_CF_FETCH_ENABLED: "false",
      XDG_CONFIG_HOME: folder.at("config"),
    },
  });
}

/** The hash of all that goes into the Worker. */
function hashOfSource() {
  const files = ["db", "functions"].flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true }).map((name) => join(folder, name))
  );
  const hasher = createHash("sha256");
  for (const name of [...files.sort(), "deno.lock", "package.json", "wrangler.toml"]) {
    const path = join(ROOT, name);
    hasher.update(name).update(statSync(path).isFile() ? readFileSync(path) : "");
  }
  return hasher.digest("hex");
}

/**
 * The folder that `wrangler deploy --dry-run` writes. That costs more than any test of the Worker,
 * so all test files share it until the source changes.
 */
export async function bundleWorker() {
  const bundle = join(ROOT, ".wrangler/test-bundle");
  const stamp = join(bundle, `${hashOfSource()}.built`);
  mkdirSync(dirname(bundle), { recursive: true });
  using lock = await Deno.open(`${bundle}.lock`, { create: true, write: true });
  await lock.lock(true);
  if (!existsSync(stamp)) {
    using folder = folderWith();
    rmSync(bundle, { recursive: true, force: true });
    const words = ["deploy", "--dry-run", "--outdir", bundle];
    const { code, stdout, stderr } = await startWrangler(words, folder).closed;
    if (code !== 0) {
      throw new Error(stdout + stderr);
    }
    writeFileSync(stamp, "");
  }
  return bundle;
}

/** `wrangler.toml`, for a bundle that is made already. In one, a module's name starts with a hash. */
function configFor(bundle) {
  return readFileSync(join(ROOT, "wrangler.toml"), "utf8")
    .replace(/^main = .*/m, `main = ${JSON.stringify(join(bundle, "worker.js"))}\nno_bundle = true`)
    .replace(/^minify = .*/m, "")
    .replace('"dist/web"', JSON.stringify(join(ROOT, "dist/web")))
    .replaceAll(/"\*\*\/(?:[\w-]+\/)+/g, '"*-');
}

/**
 * The Worker as it is deployed, in workerd, with local R2, and its catalog over HTTP. Wrangler does
 * not say which port its inspector took, and one chosen beforehand may be taken meanwhile. So tests,
 * which run side by side, do without `inspector`.
 */
export async function startWorker(variables = {}, { inspected = true } = {}) {
  await using starting = new AsyncDisposableStack();
  const folder = starting.use(folderWith());
  const catalog = starting.use(await startHrana(folder.at("catalog.db")));
  const env = { CAIRN_CATALOG_URL: catalog.url, ...variables };
  folder.write("wrangler.toml", configFor(await bundleWorker()));
  const inspectorPort = String(inspected ? await freePort() : 0);
  const worker = startWrangler([
    ...["dev", "--config", folder.at("wrangler.toml")],
    ...["--ip", "127.0.0.1", "--port", "0", "--inspector-port", inspectorPort],
    ...["--persist-to", folder.at("state"), "--show-interactive-dev-session=false"],
    ...Object.entries(env).flatMap(([name, value]) => ["--var", `${name}:${value}`]),
  ], folder);
  // SIGTERM lets wrangler end workerd too.
  starting.defer(() => worker.stop());
  // A Worker that fails to start leaves wrangler waiting for the source to change.
  const [, origin] = await worker.printed(/Ready on (http\S+)|\[ERROR\]/);
  if (origin === undefined) {
    throw new Error((await worker.stop()).stderr);
  }
  const started = starting.move();
  return {
    ...worker,
    origin,
    catalog,
    inspector: inspected ? `ws://127.0.0.1:${inspectorPort}/ws` : undefined,
    signIn: () => ownerAt(origin, folder.at("unused"), env),
    [Symbol.asyncDispose]: () => started.disposeAsync(),
  };
}

export const HOSTS = {
  deno: (env) => startServer({ runtime: "deno", env }),
  bun: (env) => startServer({ runtime: "bun", env }),
  workerd: (env) => startWorker(env, { inspected: false }),
};
