/** The request by which `scrape` has its host fetch one address, following no redirect. */

export type PageRequest = {
  readonly url: string;
  /** How long to wait first, as the site asks. */
  readonly pauseMs: number;
};

export type Page = {
  readonly status: number;
  readonly location?: string;
  readonly mediaType?: string;
  readonly charset?: string;
  /** Only of a success, and only if it is HTML or plain text. */
  readonly bytes?: Uint8Array;
};

declare module "../requests.ts" {
  interface Requests {
    page: { request: PageRequest; answer: Page };
  }
}
