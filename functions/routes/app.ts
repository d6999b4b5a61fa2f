/** The one app that every host serves. A host passes its `Site` with each request. */
import { OpenAPIHono } from "@hono/zod-openapi";
import { Hono } from "hono";
import { identify } from "./access.ts";
import { addActionRoutes } from "./actions.ts";
import { addApprovalRoutes } from "./approvals.ts";
import { addArchiveRoutes } from "./archives.ts";
import { bufferBody } from "./bodies.ts";
import { addBranchRoutes } from "./branches.ts";
import { addBrowsingRoutes } from "./browsing.ts";
import { addChartRoutes } from "./charts.ts";
import { addCopyRoutes } from "./copies.ts";
import { answerPreflight } from "./cors.ts";
import { addDifferenceRoutes } from "./differences.ts";
import { addDraftRoutes } from "./drafts.ts";
import { addEditRoutes } from "./edits.ts";
import { API_PREFIX, type Environment, type Site } from "./environment.ts";
import { addFileRoutes } from "./files.ts";
import { addFunctionRoutes } from "./functions.ts";
import { addHistoryRoutes } from "./history.ts";
import { addMetaRoutes } from "./meta.ts";
import { addObjectRoutes } from "./objects.ts";
import { servePage } from "./pages.ts";
import { invalid, notFound, respondToError } from "./problems.ts";
import { servePublicObject } from "./public-objects.ts";
import { addResultRoutes } from "./results.ts";
import { addRunRoutes } from "./runs.ts";
import { addSafeHeaders } from "./safe-headers.ts";
import { addScriptRoutes } from "./script.ts";
import { addShareRoutes } from "./shares.ts";
import { serveAuth } from "./sign-in.ts";
import { addTableRoutes } from "./tables.ts";
import { TEAM_RESOURCES } from "./team.ts";
import { addTextRoutes } from "./texts.ts";
import { traceRequest } from "./tracing.ts";
import { addWorkflowRoutes } from "./workflows.ts";

const RESOURCES = [
  addMetaRoutes,
  addWorkflowRoutes,
  addBranchRoutes,
  addScriptRoutes,
  addEditRoutes,
  addDraftRoutes,
  addHistoryRoutes,
  addDifferenceRoutes,
  addFunctionRoutes,
  addFileRoutes,
  addRunRoutes,
  addActionRoutes,
  addApprovalRoutes,
  addObjectRoutes,
  addResultRoutes,
  addTableRoutes,
  addBrowsingRoutes,
  addChartRoutes,
  addCopyRoutes,
  addShareRoutes,
  addArchiveRoutes,
  addTextRoutes,
  ...TEAM_RESOURCES,
];

export function createApp(): Hono<Environment> {
  const api = new OpenAPIHono<Environment>({
    defaultHook(outcome) {
      if (!outcome.success) {
        throw invalid(outcome.error, outcome.target === "json" ? "body" : outcome.target);
      }
    },
  });
  api.use(answerPreflight, identify, bufferBody);
  RESOURCES.forEach((addRoutes) => addRoutes(api));

  const app = new Hono<Environment>();
  app.use(traceRequest, addSafeHeaders);
  app.route(API_PREFIX, api);
  // Only these of better-auth's routes are offered: nobody can sign up, or ask for a link.
  app.get("/api/auth/magic-link/verify", serveAuth);
  app.get("/api/auth/callback/:provider", serveAuth);
  app.post("/api/auth/sign-out", bufferBody, serveAuth);
  app.get("*", servePage);
  app.notFound((c) => respondToError(notFound("route"), c));
  app.onError(respondToError);
  return app;
}

export function createResponder(): (request: Request, site: Site) => Response | Promise<Response> {
  const app = createApp();
  return (request, site) => {
    const route = () => app.fetch(request, { site });
    return servePublicObject(request, site)?.then((served) => served ?? route()) ?? route();
  };
}
