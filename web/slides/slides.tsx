/** The slide show: arrow keys, a swipe, or the buttons. */
import type { JSX } from "preact";
import { useContext, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { CellState } from "../../functions/chain/states.ts";
import { preload } from "../cells/output.tsx";
import { outputsOf } from "../cells/result.tsx";
import { MediumContext } from "../cells/setting.ts";
import { TableEditingContext } from "../cells/table-editing.ts";
import { Icon } from "../controls/icon.tsx";
import { Menu } from "../controls/menu.tsx";
import { Modal } from "../controls/modal.tsx";
import { toast, toastError } from "../controls/toast.tsx";
import { currentLook } from "../look.ts";
import { ObjectsContext } from "../objects.ts";
import { Printout } from "../print/printout.tsx";
import { saveFile } from "../save.ts";
import { deckOf } from "./deck.ts";
import { SlideView } from "./slide.tsx";
import { useSwipe } from "./swipe.ts";

type Props = { title: string; states: readonly CellState[]; onClose(): void };

const MOVES: Readonly<Record<string, number>> = {
  "ArrowRight": 1,
  "PageDown": 1,
  " ": 1,
  "ArrowLeft": -1,
  "PageUp": -1,
  "End": Infinity,
  "Home": -Infinity,
};

const ON_A_SLIDE = { rows: 8 };

export function Slides({ title, states, onClose }: Props): JSX.Element {
  const objects = useContext(ObjectsContext);
  const stage = useRef<HTMLDivElement>(null);
  const deck = useMemo(() => deckOf(states.map(({ entry }) => entry)), [states]);
  const steps = deck.flatMap(({ stops }, number) => stops.map((_, stop) => ({ number, stop })));
  const [wanted, setWanted] = useState(0);
  const [isPrinting, setPrinting] = useState(false);
  const within = (step: number) => Math.max(0, Math.min(steps.length - 1, step));
  const step = within(wanted);
  const { number = 0, stop = 0 } = steps.at(step) ?? {};
  const slide = deck.at(number);
  const move = (by: number) => setWanted((now) => within(within(now) + by));
  const swipe = useSwipe(move);

  useLayoutEffect(() => {
    function onKey(event: KeyboardEvent): void {
      const { key, target, altKey, ctrlKey, metaKey } = event;
      // Controls, and whatever is open over the slides, keep their own keys.
      const own = `input, select, textarea, dialog:not(.slides)${key === " " ? ", button" : ""}`;
      const isTaken = event.defaultPrevented || (target instanceof Element && target.closest(own));
      if (Object.hasOwn(MOVES, key) && !isTaken && !altKey && !ctrlKey && !metaKey) {
        event.preventDefault();
        move(MOVES[key]);
      }
    }
    addEventListener("keydown", onKey);
    // A link to a cell leads out of the slides.
    addEventListener("hashchange", onClose);
    return () => {
      removeEventListener("keydown", onKey);
      removeEventListener("hashchange", onClose);
    };
  }, [steps.length]);

  useLayoutEffect(() => {
    stage.current?.scrollTo(0, 0);
    const next = deck.at(number + 1)?.cell;
    for (const shown of next === undefined ? [] : outputsOf(states[next], true)) {
      preload(objects, shown, (stage.current?.clientWidth || innerWidth) - 32).catch(() => {});
    }
  }, [number]);

  async function exportDeck(): Promise<void> {
    toast("Making the PowerPoint file…");
    const { powerPointOf } = await import("./powerpoint.ts");
    const file = await powerPointOf({ title, deck, states, objects, look: currentLook() });
    saveFile(`${title}.pptx`, file);
    toast("The PowerPoint file is ready");
  }

  const items = [
    document.fullscreenEnabled && {
      label: "Full screen",
      onSelect: () => stage.current?.parentElement?.requestFullscreen().catch(toastError),
    },
    slide && { label: "Go to this cell", href: `#cell-${slide.id}`, onSelect: onClose },
    slide && { label: "Save as PDF", onSelect: () => setPrinting(true) },
    slide && { label: "Save as PowerPoint", onSelect: () => exportDeck().catch(toastError) },
  ];
  const turn = (by: number, label: string) => (
    <button
      type="button"
      class="icon turn"
      aria-label={label}
      aria-disabled={within(step + by) === step}
      onClick={() => move(by)}
    >
      <Icon name={by < 0 ? "left" : "right"} />
    </button>
  );
  return (
    <TableEditingContext.Provider value={undefined}>
      <Modal label="Slides" class="slides" onClose={onClose} onOpen={() => stage.current?.focus()}>
        <div class="show">
          <div class="show-head">
            <span>{slide?.path.join(" › ") || (slide?.heading?.depth === 1 ? "" : title)}</span>
            <Menu label="Slide options" items={items} />
            <button type="button" class="icon" aria-label="Close the slides" onClick={onClose}>
              <Icon name="close" />
            </button>
          </div>
          <div ref={stage} class="stage" tabIndex={0} role="group" aria-label="Slide" {...swipe}>
            <MediumContext.Provider value={ON_A_SLIDE}>
              {slide
                ? <SlideView key={slide.id} {...{ slide, stop, states }} />
                : <p class="quiet">No line presents. Add a cell, or take a - off a line's end.</p>}
            </MediumContext.Provider>
          </div>
          <div class="show-foot" style={{ "--done": `${100 * (step + 1) / (steps.length || 1)}%` }}>
            {turn(-1, "Previous")}
            <span role="status">{slide && `${number + 1} of ${deck.length}`}</span>
            {turn(1, "Next")}
          </div>
        </div>
      </Modal>
      {isPrinting && <Printout {...{ title, states, deck }} onClose={() => setPrinting(false)} />}
    </TableEditingContext.Provider>
  );
}
