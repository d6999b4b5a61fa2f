/** What the library commands ask of their host, and the parameters that they share. */
import type { ArtifactKind } from "../../chain/artifacts.ts";
import type { Message } from "../../chain/objects.ts";
import { ProblemError } from "../../chain/problem.ts";
import type { Artifact } from "../../chain/states.ts";
import type { Products } from "../command.ts";

export const DATASET_ROLES = ["viewer", "editor", "owner"] as const;

type Role = typeof DATASET_ROLES[number];

/** `owner` is an email address. */
export type DatasetName = { readonly name: string; readonly owner?: string };

export type Published = {
  readonly version: number;
  readonly rows: number | null;
  readonly messages: readonly Message[];
};

export type RegisterRow = {
  readonly name: string;
  readonly owner: string;
  readonly role: Role;
  readonly version: number;
  readonly change: string;
  readonly kind: ArtifactKind;
  readonly rows: number | null;
  readonly columns: number | null;
  readonly bytes: number;
  readonly source: string;
  readonly maker: string;
  /** Microseconds from 1970, as a column holds them. */
  readonly time: number;
};

declare module "../requests.ts" {
  interface Requests {
    download: { request: DatasetName & { version?: number }; answer: Artifact };
    register: { request: { versions: boolean }; answer: RegisterRow[] };
    upload: {
      request: DatasetName & { artifact: Artifact; append: boolean; overwrite: boolean };
      answer: Published;
    };
    share: {
      request: DatasetName & { emails: readonly string[]; role: Role | null };
      answer: void;
    };
    /** The answer is how many there were. */
    delete: { request: { datasets: readonly DatasetName[] }; answer: number };
  }
}

export const NAME = { type: "text", help: "The dataset's name." } as const;

export const OWNER = {
  type: "text",
  optional: true,
  help: "The email address of its owner, for a dataset that is shared with you.",
} as const;

export const EMAILS = {
  type: "phrase",
  help: "Email addresses of people on this server, with commas between them.",
} as const;

export function addressesIn(phrase: string): string[] {
  const addresses = phrase.match(/[^\s,;"]+/g) ?? [];
  if (addresses.length === 0) {
    throw new ProblemError("No email address is given.");
  }
  return addresses;
}

/** What an effect shows its reader. The table is passed on. */
export function reports(text: string): Products {
  return { main: { kind: "text", v: 1, format: "plain", text } };
}
