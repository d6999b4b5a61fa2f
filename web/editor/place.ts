/** Which view of the editor is open. It is in the address, so the back button and a reload keep it. */
import { signal } from "@preact/signals";

export const VIEWS = ["notebook", "script", "graph", "history"] as const;

export type Place = { readonly view?: typeof VIEWS[number]; readonly revision?: string };

function read(): Place {
  const query = new URLSearchParams(location.search);
  const view = VIEWS.find((one) => one === query.get("view"));
  return { view, revision: query.get("revision") ?? undefined };
}

export const place = signal(read());

addEventListener("popstate", () => place.value = read());

export function go({ view, revision }: Place): void {
  const address = new URL(location.href);
  address.hash = "";
  for (const [name, value] of Object.entries({ view, revision })) {
    address.searchParams.delete(name);
    if (value !== undefined && value !== "notebook") {
      address.searchParams.set(name, value);
    }
  }
  if (address.href !== location.href) {
    history.pushState(null, "", address);
    scrollTo(0, 0);
  }
  place.value = read();
}

export function branchAddress(branch: string): string {
  return `${location.pathname}?${new URLSearchParams({ branch })}`;
}
