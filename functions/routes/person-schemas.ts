/** The shapes that the routes about people share. */
import { z } from "@hono/zod-openapi";
import type { Member } from "../../db/members.ts";
import { normalEmail } from "../../db/people.ts";
import { ROLES } from "../../db/schema.ts";
import { noControls } from "./schemas.ts";

export const email = z.string().max(254).overwrite(normalEmail)
  .regex(z.regexes.email, "expected an email address");

export const personName = z.string().trim().min(1).max(100).check(noControls);

export const newPassword = z.string().min(10, "expected 10 characters or more").max(128);

export const role = z.enum(ROLES);

export const time = z.iso.datetime();

export function timeOf(ms: number): string {
  return new Date(ms).toISOString();
}

export function timeOrNull(ms: number | null): string | null {
  return ms === null ? null : timeOf(ms);
}

export const memberSummary = z.object({
  name: z.string(),
  email: z.string(),
  role,
  isAccount: z.boolean().describe("It belongs to their account, so they stay an owner."),
  isInvited: z.boolean().describe("They have yet to sign in."),
  isVerified: z.boolean().describe("False if nobody but they vouch for the address."),
}).openapi("Member");

export type MemberSummary = z.infer<typeof memberSummary>;

export function summaryOfMember(member: Member, account: string): MemberSummary {
  const { id, name, email, role, isVerified, invitedUntil } = member;
  const isInvited = invitedUntil !== null;
  return { name, email, role, isAccount: id === account, isInvited, isVerified };
}
