import type { JSX } from "preact";

type Props = {
  label: string;
  tabs: readonly string[];
  chosen: number;
  onChoose(index: number): void;
};

export function Tabs({ label, tabs, chosen, onChoose }: Props): JSX.Element {
  function step(event: KeyboardEvent & { currentTarget: HTMLElement }): void {
    const move = { ArrowRight: chosen + 1, ArrowLeft: chosen - 1, Home: 0, End: -1 }[event.key];
    if (move !== undefined) {
      const next = (move + tabs.length) % tabs.length;
      event.preventDefault();
      event.currentTarget.querySelectorAll("button")[next].focus();
      onChoose(next);
    }
  }
  return (
    <div class="tabs" role="tablist" aria-label={label} onKeyDown={step}>
      {tabs.map((tab, index) => (
        <button
          key={index}
          type="button"
          role="tab"
          tabIndex={index === chosen ? 0 : -1}
          aria-selected={index === chosen}
          onClick={() => onChoose(index)}
        >
          {tab}
        </button>
      ))}
    </div>
  );
}
