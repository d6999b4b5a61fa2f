import { addDownloadRoutes } from "./downloads.ts";
import { addHookRoutes } from "./hooks.ts";
import { addLibraryRoutes } from "./library.ts";
import { addMeRoutes } from "./me.ts";
import { addMemberRoutes } from "./members.ts";
import { addOutputRoutes } from "./outputs.ts";
import { addPeopleRoutes } from "./people.ts";
import { addRunnerRoutes } from "./runner.ts";
import { addSignInRoutes } from "./sign-in.ts";
import { addTokenRoutes } from "./tokens.ts";

/** The resources for working together, and for other programs. */
export const TEAM_RESOURCES = [
  addOutputRoutes,
  addHookRoutes,
  addLibraryRoutes,
  addDownloadRoutes,
  addMemberRoutes,
  addSignInRoutes,
  addMeRoutes,
  addTokenRoutes,
  addPeopleRoutes,
  addRunnerRoutes,
];
