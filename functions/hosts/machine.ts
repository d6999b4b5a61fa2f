/** The services of a host with a disk: Deno or Bun, through the Node APIs that both have. */
import { mkdir } from "node:fs/promises";
import { availableParallelism, hostname, totalmem } from "node:os";
import { join } from "node:path";
import process from "node:process";
import type { ManagedBlobs } from "../../db/blobs.ts";
import { openCatalog } from "../../db/catalog.ts";
import { localClient } from "../../db/local-client.ts";
import { ObjectStore } from "../../db/object-store.ts";
import { BoundedCache } from "../chain/cache.ts";
import { ProblemError } from "../chain/problem.ts";
import type { Budget } from "../execute/compute.ts";
import { libraryAnswers } from "../execute/library/answers.ts";
import { fetchAnswer } from "../execute/fetch-answer.ts";
import { pageAnswer } from "../execute/page-answer.ts";
import type { Services } from "../execute/services.ts";
import { answerSteps } from "../execute/steps.ts";
import { refuseBackup } from "./backup-folder.ts";
import { openBlobs } from "./blob-settings.ts";
import { openCode } from "./code-services.ts";
import { limitsFrom } from "./code-settings.ts";
import { logFrom } from "./log.ts";
import { modelsFrom } from "./model-settings.ts";
import { networkFrom } from "./network.ts";
import { type Settings, settingsFrom, type Variables } from "./settings.ts";

export type Machine = Services & {
  readonly settings: Settings;
  readonly blobs: ManagedBlobs;
  close(): void;
};

export type MachineOptions = {
  /** The folder for the catalog and the blobs. */
  readonly data: string;
  /** Whether cells run on threads, which keeps a server answering but takes time to start. */
  readonly threads?: boolean;
  /** Whether it serves only the user at the terminal, whose cells may use the host's own Python. */
  readonly isTrusted?: boolean;
  readonly variables?: Variables;
};

const MEGABYTE = 2 ** 20;

export async function openMachine(options: MachineOptions): Promise<Machine> {
  const settings = settingsFrom(options.variables ?? process.env, {
    uploadMegabytes: 4096,
    workMegabytes: Math.floor(totalmem() / MEGABYTE / 4),
  });
  refuseBackup(options.data);
  await mkdir(options.data, { recursive: true, mode: 0o700 }).catch(({ code }) => {
    const cause = code === "EEXIST" || code === "ENOTDIR" ? "a file is in the way" : code;
    throw new ProblemError(`Cannot make the data folder "${options.data}": ${cause}.`);
  });
  const client = settings.catalogUrl === undefined
    ? await localClient(join(options.data, "catalog.db"))
    : (await import("../../db/remote-client.ts")).remoteClient(
      settings.catalogUrl,
      settings.catalogToken,
    );
  const catalog = await openCatalog(client);
  const blobs = await openBlobs(options.data, settings.variables);
  const concurrency = Math.max(2, availableParallelism());
  const budget: Budget = {
    workBytes: settings.workBytes,
    cacheBytes: 96 * MEGABYTE,
    code: limitsFrom(settings),
  };
  const { threads = false, isTrusted = false } = options;
  const code = openCode({ budget, concurrency, threads, isTrusted, variables: settings.variables });
  const sockets = async () => (await import("../network/socket-transport.ts")).SOCKETS;
  const network = networkFrom(settings, sockets);
  const modelHost = modelsFrom(settings.variables);
  return {
    settings,
    catalog,
    blobs,
    concurrency,
    answers: {
      ...libraryAnswers(settings.policy.quotaBytes),
      fetch: fetchAnswer(
        network,
        settings.policy.quotaBytes,
      ),
      page: pageAnswer(network),
      steps: answerSteps,
      ...modelHost.answers,
      ...code.answers,
    },
    models: modelHost.models,
    objects: new ObjectStore(catalog, blobs, new BoundedCache(32 * MEGABYTE)),
    runner: code.runner,
    setup: code.setup,
    host: `${"Bun" in globalThis ? "bun" : "deno"}@${hostname()}`,
    leaseMs: settings.leaseMs,
    ...logFrom(settings.variables),
    close() {
      code.close();
      client.close();
    },
  };
}
