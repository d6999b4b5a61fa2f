/** Real servers, started as the tests start them. The tests have no types, so these are here. */
import { Cairn } from "../../client/client.ts";

export type Host = AsyncDisposable & {
  readonly origin: string;
  signIn(): Promise<{ token: string }>;
};

export type CatalogServer = AsyncDisposable & { readonly url: string; intercept(): unknown };

const support = (name: string) =>
  import(new URL(`../../tests/support/${name}`, import.meta.url).href);

export const { startServer, startWorker, start }: {
  startServer(options?: { runtime?: string; env?: Record<string, string> }): Promise<Host>;
  startWorker(): Promise<Host & { inspector: string }>;
  start(words: string[]): { printed(pattern: RegExp): Promise<string[]>; stop(): Promise<unknown> };
} = await support("processes.ts");

export const { startHrana }: { startHrana(path: string): CatalogServer } = await support(
  "hrana.ts",
);

export async function clientOf(host: Host): Promise<Cairn> {
  return new Cairn(host.origin, (await host.signIn()).token);
}
