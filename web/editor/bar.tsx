/** The bar at the bottom of the screen: within a thumb's reach, and above the keyboard. */
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { counted } from "../../functions/chain/counted.ts";
import { contestedBy } from "../../functions/chain/merge.ts";
import { Icon } from "../controls/icon.tsx";
import { Failure } from "../notices.tsx";
import { useSession } from "./context.ts";
import { Uploads } from "./files.tsx";
import type { Session } from "./session/session.ts";

type Props = { add?(): void; show(id: string): void };

function standingOf({ sync, work }: Session): string {
  const isUnfinished = work.broken.value !== undefined || work.sketches.value.length > 0;
  if (sync.isAtRisk.value) {
    return "Not saved: keep this page open";
  }
  if (sync.isOffline.value) {
    return sync.isSaved.value && !isUnfinished ? "Offline" : "Offline: kept on this device";
  }
  if (isUnfinished || (!sync.isSaved.value && sync.error.value !== undefined)) {
    return "Kept on this device";
  }
  return sync.isSaved.value ? "Saved" : "Saving…";
}

/** Safari does not shorten the page for its keyboard, so the bar is lifted by the keyboard's height. */
function followKeyboard(): () => void {
  const controller = new AbortController();
  const lift = () => {
    const { height = innerHeight, offsetTop = 0, scale = 1 } = visualViewport ?? {};
    const covered = scale > 1 ? 0 : Math.max(0, innerHeight - height - offsetTop);
    document.documentElement.style.setProperty("--keyboard", `${covered}px`);
  };
  visualViewport?.addEventListener("resize", lift, { signal: controller.signal });
  visualViewport?.addEventListener("scroll", lift, { signal: controller.signal });
  return () => controller.abort();
}

function useShortcuts(session: Session): void {
  useEffect(() => {
    function onKey(event: KeyboardEvent): void {
      if (!(event.ctrlKey || event.metaKey) || event.defaultPrevented || event.isComposing) {
        return;
      }
      const { work } = session;
      const isInField = event.target instanceof Element && event.target.closest("input, textarea");
      const undo = event.shiftKey ? () => work.redo() : () => work.undo();
      const shortcuts: Record<string, (() => unknown) | undefined> = {
        enter: () => session.runAll(),
        s: () => session.sync.save(),
        z: isInField ? undefined : undo,
        y: isInField ? undefined : () => work.redo(),
      };
      const shortcut = shortcuts[event.key.toLowerCase()];
      if (shortcut !== undefined) {
        event.preventDefault();
        shortcut();
      }
    }
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);
}

function Turn(
  { label, ...rest }: { label: string; disabled: boolean; onClick(): void },
): JSX.Element {
  return (
    <button type="button" class={`icon ${label.toLowerCase()}`} aria-label={label} {...rest}>
      <svg class="glyph" viewBox="0 0 24 24" aria-hidden="true">
        <path d="M9 5 4 10l5 5M4 10h10a5 5 0 0 1 0 10h-3" />
      </svg>
    </button>
  );
}

export function Bar({ add, show }: Props): JSX.Element {
  const session = useSession();
  const { work, sync, runs, runError } = session;
  const { entries } = work.draft.value;
  const rivals = entries.filter((entry) => contestedBy(entry, entries));
  const isBroken = work.broken.value !== undefined;
  useEffect(followKeyboard, []);
  useShortcuts(session);
  return (
    <div class="bar no-print" role="region" aria-label="Actions">
      <Uploads />
      {sync.error.value !== undefined && (
        <Failure
          error={sync.error.value}
          retry={() => sync.save().then(() => sync.refresh())}
        />
      )}
      {runError.value !== undefined && <Failure error={runError.value} />}
      {sync.isHeld.value && isBroken && (
        <p class="message warning">A change from elsewhere is merged once the script is mended.</p>
      )}
      {rivals.length > 0 && (
        <button
          type="button"
          class="plain conflicts"
          onClick={() => show(rivals[0].id)}
        >
          {counted(rivals.length, "conflict")} to settle
        </button>
      )}
      <div class="bar-row">
        <Turn label="Undo" disabled={!work.canUndo.value} onClick={() => work.undo()} />
        <Turn label="Redo" disabled={!work.canRedo.value} onClick={() => work.redo()} />
        <span class="standing" role="status">{standingOf(session)}</span>
        {add && (
          <button type="button" aria-label="Add a cell" disabled={isBroken} onClick={add}>
            <Icon name="plus" /> Add
          </button>
        )}
        {runs.isRunning.value
          ? <button type="button" class="run" onClick={() => session.cancel()}>Cancel</button>
          : (
            <button
              type="button"
              class="run primary"
              disabled={isBroken || sync.isOffline.value}
              onClick={() => session.runAll()}
            >
              Run all
            </button>
          )}
      </div>
    </div>
  );
}
