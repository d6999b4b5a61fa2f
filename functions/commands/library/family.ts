import type { Command } from "../command.ts";
import { deleteDatasets } from "./delete.ts";
import { download } from "./download.ts";
import { listUploads } from "./list-uploads.ts";
import { share } from "./share.ts";
import { unshare } from "./unshare.ts";
import { upload } from "./upload.ts";

/** The commands on the library of datasets. */
export const COMMANDS: readonly Command[] = [
  upload,
  download,
  listUploads,
  share,
  unshare,
  deleteDatasets,
];
