/** The request by which a command has its host fetch an address. */
import type { Hash } from "../../chain/hash.ts";

/** What an address held, stored as a file. */
export type Download = {
  readonly hash: Hash;
  readonly size: number;
  /** Where the redirects led. */
  readonly url: string;
  /** The name that the server gave the file, or else the last part of its address. */
  readonly name: string;
  readonly mediaType?: string;
  readonly charset?: string;
};

declare module "../requests.ts" {
  interface Requests {
    fetch: { request: { readonly url: string }; answer: Download };
  }
}
