/** The operator's settings, from environment variables or a Worker's `vars`. */
import { ProblemError } from "../chain/problem.ts";
import type { Policy } from "../routes/policy.ts";
import { policyFrom } from "./policy-settings.ts";

export type Variables = Readonly<Record<string, unknown>>;

export type Settings = {
  /** All of them, for the parts that read their own. */
  readonly variables: Variables;
  readonly catalogUrl?: string;
  readonly catalogToken?: string;
  readonly origin?: string;
  readonly secret?: string;
  readonly uploadBytes: number;
  readonly workBytes: number;
  readonly leaseMs: number;
  readonly policy: Policy;
};

export const DEFAULT_PORT = 8000;

const MEGABYTE = 2 ** 20;

/** Reads single variables. One that is empty counts as not set. */
export function readerOf(variables: Variables): {
  text(name: string): string | undefined;
  number(name: string, otherwise: number): number;
} {
  const text = (name: string) => String(variables[name] ?? "") || undefined;
  const number = (name: string, otherwise: number) => {
    const value = Number(text(name) ?? otherwise);
    if (!(value > 0 && Number.isFinite(value))) {
      throw new ProblemError(`${name} is "${text(name)}", but must be a number above 0.`);
    }
    return value;
  };
  return { text, number };
}

export function settingsFrom(
  variables: Variables,
  usual: { readonly uploadMegabytes: number; readonly workMegabytes: number },
): Settings {
  const { text, number } = readerOf(variables);
  const address = text("CAIRN_URL");
  if (address !== undefined && !(/^https?:/.test(address) && URL.canParse(address))) {
    throw new ProblemError(
      `CAIRN_URL is "${address}", but must be like https://cairn.example.org.`,
    );
  }
  return {
    variables,
    policy: policyFrom(variables),
    catalogUrl: text("CAIRN_CATALOG_URL"),
    catalogToken: text("CAIRN_CATALOG_TOKEN"),
    origin: address && new URL(address).origin,
    secret: text("CAIRN_SECRET"),
    uploadBytes: Math.round(number("CAIRN_UPLOAD_MB", usual.uploadMegabytes) * MEGABYTE),
    workBytes: number("CAIRN_MEMORY_MB", usual.workMegabytes) * MEGABYTE,
    leaseMs: Math.round(number("CAIRN_LEASE_SECONDS", 10) * 1000),
  };
}
