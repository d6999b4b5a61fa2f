/**
 * Triggers that keep the catalog from naming what `gc` has taken; see `sweeps.ts`. Drizzle knows
 * nothing of triggers and drops them with a table that it rebuilds, so migrating ends in these.
 */
import { FAULTS } from "./faults.ts";

export const GUARDS = [
  `create trigger if not exists held_objects_exist before insert on holdings
    when not exists (select 1 from objects where hash = new.hash)
    begin select raise(abort, '${FAULTS.swept}: an object to be held is not stored'); end`,
  `create trigger if not exists blobs_are_not_swept before insert on objects
    when new.bytes is null and exists (select 1 from sweeps where hash = new.hash)
    begin select raise(abort, '${FAULTS.swept}: a blob went as it was written'); end`,
];
