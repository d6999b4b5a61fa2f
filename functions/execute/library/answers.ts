/** The host's side of the library commands. Each acts for its cell's writer; see `writers.ts`. */
import type { User } from "../../../db/accounts.ts";
import {
  binDatasets,
  type Dataset,
  datasetsOf,
  readVersion,
  versionsOf,
} from "../../../db/library.ts";
import { personById } from "../../../db/people.ts";
import { QUOTA_FULL, roomOf } from "../../../db/usage.ts";
import { lesserOf } from "../../../db/workflows.ts";
import { hashObject } from "../../chain/hash.ts";
import { ProblemError } from "../../chain/problem.ts";
import type { DatasetName, RegisterRow } from "../../commands/library/requests.ts";
import type { Answers, Asker } from "../answers.ts";
import { findDataset, findDatasetToChange, isLive, requireDatasetRole } from "./finding.ts";
import { setRoles } from "./sharing.ts";
import { isLibraryCommand, writerOf } from "./writers.ts";

async function requireWriter({ services, workflow, action }: Asker): Promise<User> {
  if (!isLibraryCommand(action)) {
    throw new ProblemError(`The library cannot be reached from within ${action.command}.`, {
      mend: "Put the command on a line of its own.",
    });
  }
  const writer = await writerOf(services.catalog, workflow.id, action);
  if (!writer) {
    throw new ProblemError(`Nobody with a library has saved this ${action.command} here.`, {
      mend: "Write it on a line of its own, or change that line (a comment will do): it then " +
        "acts for you.",
    });
  }
  return writer;
}

/** Whoever runs a workflow decides what its cells are given, so a change needs their right too. */
async function asRun(dataset: Dataset, writer: User, { services, user }: Asker): Promise<Dataset> {
  if (user === writer.id) {
    return dataset;
  }
  const runner = await personById(services.catalog, user) ?? { id: user };
  const [seen] = await datasetsOf(services.catalog, runner, dataset);
  if (seen === undefined) {
    throw new ProblemError(`This cell is ${writer.name}'s, and you may not change its dataset.`, {
      mend: `Ask ${writer.name} to run it, or to share the dataset with you.`,
    });
  }
  return { ...dataset, role: lesserOf(dataset.role, seen.role) };
}

async function toChange(named: DatasetName, asker: Asker): Promise<Dataset> {
  const writer = await requireWriter(asker);
  const dataset = await findDatasetToChange(asker.services.catalog, writer, named);
  return requireDatasetRole(await asRun(dataset, writer, asker), "editor");
}

export function libraryAnswers(usualQuotaBytes: number): Answers {
  return {
    async download({ version, ...named }, asker) {
      const { services: { catalog }, workflow } = asker;
      const writer = await requireWriter(asker);
      const dataset = await findDataset(catalog, writer, named, { preferred: workflow.owner });
      if (
        version === undefined || (named.owner === undefined && dataset.owner !== workflow.owner)
      ) {
        throw new ProblemError(`No version of "${named.name}" was pinned when this was saved.`, {
          mend: "Refresh the cell, to pin the newest. In a template, write version= and owner=.",
          subject: named.name,
        });
      }
      const found = await readVersion(catalog, dataset.id, { version });
      if (found === undefined) {
        throw new ProblemError(`"${named.name}" has no version ${version}.`, {
          mend: `The newest is ${dataset.latest}.`,
          subject: "version",
        });
      }
      return { hash: found.artifact, kind: found.kind };
    },

    async register({ versions }, asker) {
      const { catalog } = asker.services;
      const datasets = (await datasetsOf(catalog, await requireWriter(asker))).filter(isLive);
      const byId = new Map(datasets.map((dataset) => [dataset.id, dataset]));
      const listed = versions
        ? await versionsOf(catalog, [...byId.keys()])
        : datasets.map(({ newest }) => newest);
      return listed.flatMap((version): RegisterRow[] => {
        const dataset = byId.get(version.dataset);
        const [maker, time] = [version.makerEmail, version.createdAt * 1000];
        return dataset === undefined ? [] : [
          {
            ...version,
            name: dataset.name,
            owner: dataset.ownerEmail,
            role: dataset.role,
            maker,
            time,
          },
        ];
      });
    },

    async upload({ artifact, append, overwrite, ...named }, asker) {
      const { services, workflow, batch, user, action } = asker;
      const writer = await requireWriter(asker);
      const { publish, targetOf } = await import("./publishing.ts");
      const target = await targetOf(services, writer, named);
      if (target.known !== undefined) {
        requireDatasetRole(await asRun(target.known, writer, asker), "editor");
      }
      return publish(services, batch, target, {
        artifact,
        append,
        overwrite,
        source: `workflow "${workflow.title}" (${workflow.id})`,
        maker: user,
        key: hashObject(action),
        async admit(bytes) {
          // What the account's own workflow holds is counted already.
          const added = append || target.owner !== workflow.owner ? bytes : 0;
          if (added > await roomOf(services.catalog, target.owner, usualQuotaBytes)) {
            throw new ProblemError(QUOTA_FULL.message, QUOTA_FULL);
          }
        },
      });
    },

    async share({ emails, role, ...named }, asker) {
      await setRoles(asker.services.catalog, await toChange(named, asker), emails, role);
    },

    async delete({ datasets }, asker) {
      const ids = new Set<string>();
      for (const named of datasets) {
        ids.add((await toChange(named, asker)).id);
      }
      await binDatasets(asker.services.catalog, [...ids], Date.now());
      return ids.size;
    },
  };
}
