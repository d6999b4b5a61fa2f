import { type ComponentChild, render } from "preact";
import { Failure } from "./notices.tsx";
import { keepOffline, startKeeping } from "./offline/keeping.ts";
import { SharedPage } from "./pages/shared.tsx";

const IS_SITE = document.querySelector('meta[name="cairn-site"]') !== null;

/** A visitor's page is at hand; the others, with the parser, load when they are opened. */
async function pageAt(url: URL): Promise<ComponentChild> {
  const { pathname, searchParams } = url;
  if (IS_SITE) {
    return <SharedPage />;
  }
  if (pathname === "/view") {
    return <SharedPage share={searchParams.get("share") ?? ""} />;
  }
  const workflow = /^\/workflows\/([^/]+)$/.exec(pathname)?.[1];
  if (workflow !== undefined) {
    const { EditorPage } = await import("./pages/editor.tsx");
    return <EditorPage workflow={workflow} branch={searchParams.get("branch") ?? "main"} />;
  }
  if (/^\/account(?:\/|$)/.test(pathname)) {
    const { AccountPage } = await import("./account/page.tsx");
    return <AccountPage url={url} />;
  }
  const { HomePage } = await import("./pages/home.tsx");
  return <HomePage url={url} />;
}

const page = await pageAt(new URL(location.href)).catch((error) => (
  <Failure
    error={error}
    retry={() => location.reload()}
  />
));
render(page, document.body);

if (!IS_SITE) {
  // Without a worker, as in a private window, all but reading offline works as before.
  startKeeping().catch(() => {});
  // These scripts are not for the first screen, but a reader who stays may want them offline.
  const extras = () =>
    Promise.all([import("./slides/slides.tsx"), import("./tables/inspector.tsx")]);
  addEventListener("pointerdown", () => navigator.onLine && keepOffline(extras), { once: true });
}
