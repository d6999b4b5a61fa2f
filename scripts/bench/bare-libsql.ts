/** Opens a libSQL file, and does nothing else. */
import process from "node:process";
import { createClient } from "@libsql/client";

await createClient({ url: `file:${process.argv[2]}` }).execute("select 1");
