/** What is kept for reading offline, and where. Accounts, tokens and downloads never are. */

/** The caches, and how many answers each holds. The least recently fetched go first. */
export const SHELVES = { "cairn-app": 400, "cairn-reading": 3000 } as const;

export type Shelf = {
  readonly name: keyof typeof SHELVES;
  readonly key: string;
  /** The same path with another query will do, as a chart of another width does. */
  readonly isLoose?: boolean;
};

const READING = new RegExp(
  "^/api/v1/(?:commands|functions|shares/[^/]+|objects/\\w+|charts/\\w+|" +
    "tables/\\w+/(?:page|profile)|workflows(?:/[^/]+(?:/branches(?:/[^/]+)?)?)?)$",
);

export function shelfFor(url: URL, origin: string): Shelf | undefined {
  const { pathname, search } = url;
  if (url.origin !== origin) {
    return undefined;
  }
  if (READING.test(pathname)) {
    const isLoose = pathname.startsWith("/api/v1/charts/");
    return { name: "cairn-reading", key: pathname + search, isLoose };
  }
  if (pathname.startsWith("/assets/")) {
    return { name: "cairn-app", key: pathname };
  }
  if (pathname === "/view") {
    return { name: "cairn-app", key: `/view?share=${url.searchParams.get("share")}` };
  }
  if (pathname === "/" || pathname.startsWith("/workflows/")) {
    return { name: "cairn-app", key: pathname };
  }
}
