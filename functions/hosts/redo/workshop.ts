/** What the `.do` files of one build run in. It is set up only when the first of them has to run. */
import { join } from "node:path";
import { Warden } from "../ledger/warden.ts";
import { BUILD_VARIABLE, type Call, placeTools, readCall } from "./calls.ts";
import { Slots } from "./slots.ts";

export type Environment = Readonly<Record<string, string | undefined>>;

export type Workshop = {
  readonly warden: Warden;
  readonly slots: Slots;
  /** The folder of the tools. */
  readonly bin: string;
  /** For the `.do` files of the targets that the user named. */
  readonly environment: Environment;
  close(): Promise<void>;
};

/** `pipe` is a jobserver's, if there is one to join. */
export type Parallelism = { readonly jobs: number; readonly pipe?: string };

export async function openWorkshop(
  { jobs, pipe }: Parallelism,
  given: Environment,
  onCall: (call: Call) => void,
): Promise<Workshop> {
  const warden = await Warden.open();
  const { folder } = warden;
  warden.onCall = (pid) => onCall(readCall(folder, pid));
  const path = pipe ?? (jobs > 1 && jobs < Infinity ? join(folder, "tokens") : undefined);
  const slots = new Slots(jobs, path === undefined ? undefined : { path, isNew: path !== pipe });
  const { MAKEFLAGS = "", ...others } = given;
  const flags = slots.flagsFrom(MAKEFLAGS);
  return {
    warden,
    slots,
    bin: placeTools(folder),
    environment: { ...others, ...flags && { MAKEFLAGS: flags }, [BUILD_VARIABLE]: folder },
    close() {
      slots.close();
      return warden.close();
    },
  };
}
