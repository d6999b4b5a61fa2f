import type { Transport } from "./guarded-fetch.ts";

/** The network of a Worker, which resolves names itself and has no route to a private address. */
export const PLATFORM: Transport = {
  resolve: () => Promise.resolve([]),
  async get(url, { headers, signal }) {
    const response = await fetch(url, { headers, signal, redirect: "manual" });
    const body = response.body ?? new Blob().stream();
    return { status: response.status, headers: response.headers, body };
  },
};
