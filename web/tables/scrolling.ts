/**
 * Scrolling through more rows than a browser can lay out. The scroller has at most `MOST_SLOTS`
 * slots, and slot n shows row n + shift. A jump, as when the bar is dragged, sets the shift in
 * proportion. Small moves keep it, so a finger moves the rows one to one; near either end it is
 * drawn in, so that the first and last rows are at the ends.
 */

export const MOST_SLOTS = 200_000;

const LEAST_JUMP = 150;

/** All in rows. `room` is how far the scroller scrolls; `excess` is the rows without a slot. */
export type Move = { from: number; to: number; room: number; excess: number };

export function shiftAfter(shift: number, { from, to, room, excess }: Move): number {
  if (excess === 0) {
    return 0;
  }
  const wanted = Math.abs(to - from) >= LEAST_JUMP ? excess * to / room : shift;
  const pace = 2 * excess / room;
  // A row is left to spare, since a scroller may stop a fraction of a pixel short of its end.
  const most = Math.min(excess, Math.max(0, to - 1) * pace);
  const least = Math.max(0, excess - Math.max(0, room - to - 1) * pace);
  return Math.round(Math.min(most, Math.max(least, wanted)));
}

/** The shift with which a row is at the top, and the bar where one would look for it. */
export function shiftFor(row: number, room: number, excess: number): number {
  return Math.min(excess, Math.round(excess * row / (room + excess || 1)));
}
