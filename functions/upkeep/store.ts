import type { ManagedBlobs } from "../../db/blobs.ts";
import type { Services } from "../execute/services.ts";

/** What the operator's tools work on. */
export type Store = Services & { readonly blobs: ManagedBlobs };

/** Says what long work is doing now. */
export type Progress = (status: string) => void;
