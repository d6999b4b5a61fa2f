import type { Caveat } from "../chain/artifacts.ts";
import type { Hash } from "../chain/hash.ts";
import type { ObjectWriter } from "../chain/store.ts";
import { kindOf, type Product } from "../commands/command.ts";
import { unite } from "../table/caveats.ts";
import { manifestOf } from "../table/storing.ts";
import type { Table, Workspace } from "../table/table.ts";

type Destination = {
  readonly writer: ObjectWriter;
  readonly workspace: Workspace;
  /** Added to every table. */
  readonly caveats?: readonly Caveat[];
};

/** Stores what a command made, as an artifact. */
export async function saveProduct(product: Product, to: Destination): Promise<Hash> {
  const { writer } = to;
  switch (product.kind) {
    case "table":
      return saveTable(product.table, to);
    case "chart":
    case "graph":
      return writer.writeObject({ ...product, v: 1, data: await saveTable(product.data, to) });
    case "group": {
      const members = [];
      for (const member of product.members ?? []) {
        members.push({ hash: await saveProduct(member, to), kind: kindOf(member) });
      }
      return writer.writeObject({
        kind: "group",
        v: 1,
        keys: await saveTable(product.keys, to),
        sizes: await saveTable(product.sizes, to),
        table: await saveTable(product.table, to),
        members: product.members && members,
      });
    }
    case "function": {
      const captured = [];
      for (const [name, value] of Object.entries(product.captured)) {
        captured.push([name, { hash: await saveProduct(value, to), kind: kindOf(value) }]);
      }
      return writer.writeObject({ ...product, captured: Object.fromEntries(captured) });
    }
    case "file":
      return writer.writeBytes(product.bytes);
    case "stored":
      return product.artifact.hash;
    case "text":
    case "value":
      return writer.writeObject(product);
  }
}

async function saveTable(table: Table, { writer, workspace, caveats }: Destination): Promise<Hash> {
  const inheriting = { ...table, caveats: unite(table.caveats, caveats) };
  return writer.writeObject(await manifestOf(inheriting, workspace));
}
