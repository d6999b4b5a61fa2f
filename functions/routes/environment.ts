import type { OpenAPIHono } from "@hono/zod-openapi";
import type { Context } from "hono";
import type { Token, User } from "../../db/accounts.ts";
import type { Draw } from "../drawing/svg.ts";
import type { Services } from "../execute/services.ts";
import type { Policy } from "./policy.ts";

/** What the routes need of a host, beyond what executing needs. */
export type Site = Services & {
  /** The address that users see, where a proxy hides it from requests. */
  readonly origin?: string;
  /** Signs session cookies. Without one, the catalog keeps a random one. */
  readonly secret?: string;
  readonly uploadBytes: number;
  readonly policy: Policy;
  /** The memory that one piece of work may take. */
  readonly workBytes: number;
  /** Draws charts apart from requests. A Worker has none: its platform limits each request. */
  readonly draw?: Draw;
  /** A file of the built app, by its path. */
  asset(path: string, request: globalThis.Request): Promise<Response | undefined>;
  /** Keeps work going after its response has ended, on a host that would stop it. */
  keepAlive(work: Promise<unknown>): void;
};

export type Session = { readonly id: string; readonly createdAt: Date };

export type Environment = {
  Bindings: { site: Site };
  Variables: {
    user?: User;
    /** What the user came with: one or the other. */
    token?: Token;
    session?: Session;
    /** The request is about a workflow in which the caller was found to have a role. */
    isMember?: boolean;
  };
};

export type Api = OpenAPIHono<Environment>;

export type Request = Context<Environment>;

export const API_PREFIX = "/api/v1";

export function originOf(c: Request): string {
  return c.env.site.origin ?? new URL(c.req.url).origin;
}
