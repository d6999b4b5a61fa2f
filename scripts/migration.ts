/** Writes a migration for the changes in `db/schema.ts`, and embeds all of them for the hosts. */
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import process from "node:process";

const FOLDER = "db/migrations";

const [name] = process.argv.slice(2);
if (name === undefined) {
  console.error("Usage: deno task migration NAME");
  process.exit(2);
}
const options = ["--dialect=sqlite", "--schema=db/schema.ts", `--out=${FOLDER}`, `--name=${name}`];
execFileSync("node", ["node_modules/drizzle-kit/bin.cjs", "generate", ...options], {
  stdio: "inherit",
});

const migrations = readdirSync(FOLDER).filter((file) => file.endsWith(".sql")).sort()
  .map((file) => ({
    name: file.replace(/\.sql$/, ""),
    statements: readFileSync(`${FOLDER}/${file}`, "utf8").split("--> statement-breakpoint")
      .map((statement) => statement.trim()),
  }));
writeFileSync(`${FOLDER}/embedded.json`, `${JSON.stringify(migrations, null, 2)}\n`);
