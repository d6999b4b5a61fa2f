import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { SOURCE_ID, statementIds } from "../../formats/statements.ts";
import { columnInMemory } from "../../table/table.ts";
import { vectorOf } from "../../table/vector.ts";
import { type Context, defineCommand, gives } from "../command.ts";
import type { Crawl } from "./crawl.ts";

function addressOf(text: string): URL {
  const url = URL.parse(/^[a-z][\w+.-]*:\/\//i.test(text) ? text : `https://${text}`);
  if (url === null || !/^https?:$/.test(url.protocol)) {
    throw new ProblemError(`"${text}" is not an http or https address.`, { subject: text });
  }
  return url;
}

function tellOf({ visits, failures, forbidden, isCut }: Crawl, most: number, { tell }: Context) {
  tell({ level: "info", text: `Read ${counted(visits.length, "page")}.` });
  if (isCut) {
    tell({ level: "warning", text: `Stopped at the limit of ${most} pages, with links left.` });
  }
  if (forbidden > 0) {
    tell({
      level: "info",
      text: `Left out ${counted(forbidden, "page")} that robots.txt forbids.`,
    });
  }
  if (failures.length > 0) {
    const [{ url, reason }] = failures;
    const text = `Could not read ${
      counted(failures.length, "page")
    }. The first is ${url}: ${reason}`;
    tell({ level: "warning", text });
  }
  const blank = visits.filter(({ text }) => text === "").length;
  if (blank > 0) {
    const text = `Found no text on ${counted(blank, "page")}. A page's scripts are not run.`;
    tell({ level: "warning", text });
  }
}

export const scrape = defineCommand({
  name: "scrape",
  version: 1,
  parameters: {
    url: { type: "text", help: "A page's address. Without `http://` it is taken as `https://`." },
    depth: { type: "integer", least: 0, default: 0, help: "How many links away from it to go." },
  },
  forms: ["{url}"],
  pinned: { parameter: "url", pattern: "" },
  takesInput: false,
  gives: "table",
  writes: "current",
  help: {
    summary: "Reads the text of a web page, and of the pages of its site that it leads to.",
    details: "It gives a row for each page: `text`, `source_id`, `statement_id`, `title`, `url` " +
      "and `depth`, stored as `statements`. It reads 200 pages at most, obeys robots.txt, and is " +
      "pinned until it is refreshed.",
    example: "scrape example.com depth=2",
    needs: "the network",
  },
  async run({ url, depth }, context) {
    const { Crawler, MOST_PAGES } = await import("./crawl.ts");
    const crawl = await new Crawler(addressOf(url), context).crawl(depth);
    const { visits } = crawl;
    tellOf(crawl, MOST_PAGES, context);
    const texts = (name: string, part: "text" | "title" | "url") =>
      columnInMemory(name, vectorOf("text", visits.map((one) => one[part].toWellFormed() || null)));
    const columns = [
      texts("text", "text"),
      texts(SOURCE_ID, "url"),
      statementIds(visits.length),
      texts("title", "title"),
      texts("url", "url"),
      columnInMemory("depth", vectorOf("integer", visits.map((one) => one.depth))),
    ];
    return gives({ rows: visits.length, columns });
  },
});
