import { type ComponentChild, render } from "preact";
import { Failure } from "./notices.tsx";
import { SharedPage } from "./pages/shared.tsx";

/** A visitor's page is at hand; the others, with the parser, load when they are opened. */
async function pageAt({ pathname, searchParams }: URL): Promise<ComponentChild> {
  if (pathname === "/view") {
    return <SharedPage share={searchParams.get("share") ?? ""} />;
  }
  const workflow = /^\/workflows\/([^/]+)$/.exec(pathname)?.[1];
  if (workflow !== undefined) {
    const { EditorPage } = await import("./pages/editor.tsx");
    return <EditorPage workflow={workflow} branch={searchParams.get("branch") ?? "main"} />;
  }
  const { HomePage } = await import("./pages/home.tsx");
  return <HomePage isLinkSpent={searchParams.has("error")} />;
}

const page = await pageAt(new URL(location.href)).catch((error) => (
  <Failure
    error={error}
    retry={() => location.reload()}
  />
));
render(page, document.body);
