import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Failure } from "../notices.tsx";

type Work = {
  readonly isBusy: boolean;
  /** What is under way, or what went wrong. */
  readonly notice: JSX.Element;
  start(doing: string, task: (tell: (doing: string) => void) => Promise<void>): Promise<void>;
};

/** The state of a form that asks the server for something. */
export function useWork(): Work {
  const [doing, setDoing] = useState<string>();
  const [error, setError] = useState<unknown>();
  return {
    isBusy: doing !== undefined,
    notice: error === undefined
      ? <p class="quiet doing" role="status">{doing}</p>
      : <Failure error={error} />,
    async start(first, task) {
      setError(undefined);
      setDoing(first);
      await task(setDoing).catch(setError);
      setDoing(undefined);
    },
  };
}

type PickerProps = { label: string; disabled: boolean; onPick(file: File): void };

export function FilePicker({ label, disabled, onPick }: PickerProps): JSX.Element {
  function pick({ currentTarget: input }: { currentTarget: HTMLInputElement }): void {
    const file = input.files?.[0];
    // So that the same file can be picked again, once it is mended.
    input.value = "";
    file && onPick(file);
  }
  return (
    <label class="button primary">
      {label}
      <input type="file" disabled={disabled} onChange={pick} />
    </label>
  );
}
