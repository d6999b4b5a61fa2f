import { ensureUser, issueToken, OWNER } from "../../db/accounts.ts";
import { openMachine } from "../../functions/hosts/machine.ts";
import { handlerFor } from "../../functions/hosts/site.ts";
import { Client } from "./client.ts";
import { folderWith } from "./folders.ts";

/** The whole app in this process, on a real catalog in a folder that `using` removes. */
export async function openSite({ variables = {}, threads = false, data, adapt } = {}) {
  const folder = folderWith();
  const opened = await openMachine({ data: data ?? folder.path, variables, threads });
  const machine = { ...opened, ...adapt?.(opened) };
  const visitor = new Client(handlerFor(machine), "http://cairn.test");
  async function user(id) {
    await ensureUser(
      machine.catalog,
      id === OWNER.id ? OWNER : { id, name: id, email: `${id}@cairn.invalid` },
    );
    return visitor.as((await issueToken(machine.catalog, id)).secret);
  }
  return {
    machine,
    data: data ?? folder.path,
    visitor,
    user,
    owner: await user(OWNER.id),
    [Symbol.dispose]() {
      machine.close();
      folder[Symbol.dispose]();
    },
  };
}
