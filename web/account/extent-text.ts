import type { VersionSummary } from "../../functions/routes/dataset-schemas.ts";
import { counted } from "../../functions/chain/counted.ts";
import { sizeText } from "../wording.ts";

/** How much a version of a dataset holds. */
export function extentText({ kind, rows, bytes }: VersionSummary): string {
  return rows === null ? `A ${kind} of ${sizeText(bytes)}` : counted(rows, "row");
}
