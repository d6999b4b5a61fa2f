import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { suggest } from "../../chain/suggest.ts";
import { decodeUtf8, withText } from "../../formats/charset.ts";
import { joinBytes } from "../../formats/source.ts";
import { tableInMemory } from "../../table/table.ts";
import { vectorOf } from "../../table/vector.ts";
import { defineCommand, gives } from "../command.ts";
import { type Host, readInventory } from "./inventory-file.ts";

const OWN_COLUMNS = ["name", "host", "groups"];

/** As `on=` takes it. */
function destinationOf({ name, variables }: Host): string {
  const setting = (part: string) =>
    variables.get(`ansible_${part}`) ?? variables.get(`ansible_ssh_${part}`);
  const [user, address = name, port] = ["user", "host", "port"].map(setting);
  return (user ? `${user}@` : "") + (address.includes(":") ? `[${address}]` : address) +
    (port ? `:${port}` : "");
}

export const inventory = defineCommand({
  name: "inventory",
  version: 1,
  parameters: {
    file: { type: "file", help: "An Ansible inventory in INI form." },
    group: { type: "text", optional: true, help: "Only the hosts of this group." },
  },
  forms: ["{file}"],
  takesInput: false,
  gives: "table",
  writes: "current",
  help: {
    summary: "Reads an Ansible inventory as a table, with a row for each host.",
    details:
      "The columns are `name`, `host` (for `on=$host`), `groups`, and each variable as text.",
    example: 'inventory "hosts.ini" group=web',
    needs: "an inventory",
  },
  async run({ file, group = "all" }, context) {
    const stored = await context.file(file);
    context.reserve(4 * stored.size);
    const text = await withText(stored, undefined, async (source, encoding) => {
      const decoded = decodeUtf8(joinBytes(await Array.fromAsync(source.open())));
      if (encoding !== "utf-8") {
        context.tell({ level: "warning", text: `It is not UTF-8, and was read as ${encoding}.` });
      }
      return decoded;
    });
    const { hosts: all, groups } = readInventory(text);
    if (!groups.includes(group)) {
      throw new ProblemError(`The inventory has no group "${group}".`, {
        mend: suggest(group, groups, "groups"),
        subject: group,
      });
    }
    const hosts = all.filter((host) => group === "all" || host.groups.includes(group));
    const names = new Set(hosts.flatMap(({ variables }) => [...variables.keys()]));
    const column = (name: string, valueOf: (host: Host) => string | null) =>
      [name, vectorOf("text", hosts.map(valueOf))] as const;
    context.tell({ level: "info", text: `Read ${counted(hosts.length, "host")}.` });
    return gives(tableInMemory([
      column("name", (host) => host.name),
      column("host", destinationOf),
      column("groups", (host) => host.groups.join(",")),
      ...[...names].map((name) =>
        column(
          OWN_COLUMNS.includes(name) ? `${name}_variable` : name,
          (host) => host.variables.get(name) || null,
        )
      ),
    ]));
  },
});
