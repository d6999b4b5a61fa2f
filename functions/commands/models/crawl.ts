/** Reads a site breadth first, a page at a time, so that each page has its least depth. */
import robotsModule from "robots-parser";
import { DeclinedError, ProblemError } from "../../chain/problem.ts";
import type { Context } from "../command.ts";
import type { Page } from "./page-request.ts";
import { readHtml, textOfPage, type WebPage } from "./web-page.ts";

export type Visit = Omit<WebPage, "links"> & { readonly url: string; readonly depth: number };

export type Crawl = {
  readonly visits: Visit[];
  /** The linked pages that could not be read. */
  readonly failures: { readonly url: string; readonly reason: string }[];
  /** How many robots.txt forbade. */
  forbidden: number;
  /** Whether links were left when the limit was reached. */
  isCut: boolean;
};

type Rules = { allows(url: string): boolean; readonly pauseMs: number };

export const MOST_PAGES = 200;

const AGENT = "Cairn";
const MOST_REDIRECTS = 10;
const LONGEST_PAUSE_SECONDS = 60;

/** Links to these are not worth a request. */
const NOT_A_PAGE =
  /\.(?:png|jpe?g|gif|webp|svg|ico|css|js|pdf|zip|gz|mp[34]|mov|webm|woff2?|docx?|xlsx?|pptx?)$/i;

/** The package is CommonJS and exports the function itself, though its types say otherwise. */
const robotsParser = robotsModule as unknown as typeof robotsModule.default;

class Forbidden extends ProblemError {}

/** Without a fragment, and without a login, which has no place in a table. */
function plain(url: URL): URL {
  return Object.assign(new URL(url), { username: "", password: "", hash: "" });
}

/** The host, with or without `www.`, or one below it, on the same port. */
export function isOnSite(url: URL, site: URL): boolean {
  const domain = site.hostname.replace(/^www\.(?=.+\.)/, "");
  return /^https?:$/.test(url.protocol) && url.port === site.port &&
    (url.hostname === domain || url.hostname.endsWith(`.${domain}`));
}

function targetOf({ status, location }: Page, from: URL): URL | undefined {
  const isRedirect = [301, 302, 303, 307, 308].includes(status) && location !== undefined;
  const target = isRedirect ? URL.parse(location, from) : null;
  return target ? plain(target) : undefined;
}

export class Crawler {
  private readonly start: URL;
  private readonly context: Context;
  private readonly rules = new Map<string, Promise<Rules>>();
  private readonly seen = new Set<string>();

  constructor(start: URL, context: Context) {
    this.start = start;
    this.context = context;
  }

  async crawl(deepest: number): Promise<Crawl> {
    const crawl: Crawl = { visits: [], failures: [], forbidden: 0, isCut: false };
    const queue = [{ url: plain(this.start), depth: 0 }];
    this.seen.add(queue[0].url.href);
    let site: URL | undefined;
    let characters = 0;
    let at = 0;
    for (; at < queue.length && at - crawl.forbidden < MOST_PAGES; at++) {
      const { depth } = queue[at];
      const found = await this.read(queue[at].url, site).catch((error) => {
        if (at === 0 || !(error instanceof ProblemError) || error instanceof DeclinedError) {
          throw error;
        }
        if (error instanceof Forbidden) {
          crawl.forbidden++;
        } else {
          crawl.failures.push({ url: queue[at].url.href, reason: error.message });
        }
      });
      this.context.progress(
        (at + 1) / Math.min(MOST_PAGES + crawl.forbidden, queue.length + depth),
      );
      if (!found) {
        continue;
      }
      const { url, title, text, links } = found;
      site ??= url;
      this.context.reserve(4 * (characters += text.length));
      crawl.visits.push({ url: url.href, depth, title, text });
      for (const link of depth < deepest ? links.map(plain) : []) {
        if (isOnSite(link, site) && !NOT_A_PAGE.test(link.pathname) && !this.seen.has(link.href)) {
          this.seen.add(link.href);
          queue.push({ url: link, depth: depth + 1 });
        }
      }
    }
    return { ...crawl, isCut: at < queue.length };
  }

  /**
   * Nothing for a link that leads off the site, to a page that is known, or to a file. The first
   * address, which has no site yet, may lead anywhere.
   */
  private async read(given: URL, site?: URL): Promise<WebPage & { url: URL } | undefined> {
    let url = given;
    const hops = new Set<string>();
    for (let count = 0; count <= MOST_REDIRECTS; count++) {
      hops.add(url.href);
      const { allows, pauseMs } = await this.rulesOf(url);
      if (!allows(url.href)) {
        throw new Forbidden(`The robots.txt of ${url.host} forbids reading this page.`);
      }
      const page = await this.get(url, pauseMs);
      const target = targetOf(page, url);
      if (target === undefined) {
        const read = contentOf(page, url, site === undefined);
        return read && { ...read, url };
      }
      const isKnown = this.seen.has(target.href) && !hops.has(target.href);
      if (isKnown || (site !== undefined && !isOnSite(target, site))) {
        return undefined;
      }
      this.seen.add(target.href);
      url = target;
    }
    throw new ProblemError(`The address redirects more than ${MOST_REDIRECTS} times.`);
  }

  /** A login in the first address goes to that origin alone. */
  private get(url: URL, pauseMs: number): Promise<Page> {
    const { origin, username, password } = this.start;
    const full = url.origin === origin ? Object.assign(new URL(url), { username, password }) : url;
    return this.context.ask("page", { url: full.href, pauseMs });
  }

  private rulesOf({ origin }: URL): Promise<Rules> {
    const rules = this.rules.get(origin) ?? this.fetchRules(origin);
    this.rules.set(origin, rules);
    return rules;
  }

  /** RFC 9309, 2.3.1: without a robots.txt all is allowed, and if its server fails, nothing is. */
  private async fetchRules(origin: string): Promise<Rules> {
    const address = URL.parse("/robots.txt", origin);
    if (address === null) {
      throw new ProblemError("The address redirects to something that is not a web page.");
    }
    let url = address;
    let page = await this.get(url, 0);
    for (let hops = 0, target; hops < 5 && (target = targetOf(page, url)); hops++) {
      page = await this.get(url = target, 0);
    }
    if (page.status >= 500 || page.status === 429) {
      throw new ProblemError(
        `${address.host} answered for its robots.txt with the status ${page.status}, so it is not read.`,
        { mend: "Run again later." },
      );
    }
    const robots = robotsParser(address.href, textOfPage(page));
    const seconds = robots.getCrawlDelay(AGENT) ?? 0;
    return {
      allows: (url) => robots.isAllowed(url, AGENT) !== false,
      pauseMs: 1000 * Math.min(seconds, LONGEST_PAUSE_SECONDS),
    };
  }
}

function contentOf(page: Page, url: URL, isFirst: boolean): WebPage | undefined {
  if (page.status < 200 || page.status >= 300) {
    throw new ProblemError(`${url.host} answered with the status ${page.status}.`);
  }
  if (page.bytes === undefined) {
    if (isFirst) {
      throw new ProblemError(`The address holds ${page.mediaType}, and not a web page.`, {
        mend: "load reads files.",
      });
    }
    return undefined;
  }
  const text = textOfPage(page);
  return page.mediaType === "text/plain"
    ? { title: "", text: text.replace(/\r\n?/g, "\n").trim(), links: [] }
    : readHtml(text, url, page.mediaType === "application/xhtml+xml");
}
