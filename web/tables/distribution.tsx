import type { JSX } from "preact";
import type { ColumnProfile } from "../../functions/chain/page.ts";

/** A column's histogram, or else its commonest values, as bars that fill their box. */
export function Distribution({ profile }: { profile: ColumnProfile }): JSX.Element {
  const counts = (profile.histogram ?? profile.top).map(({ count }) => count);
  const most = Math.max(...counts);
  return (
    <span class="distribution" aria-hidden="true">
      {counts.map((count, index) => (
        <span key={index} style={{ height: count && `max(1px, ${100 * count / most}%)` }} />
      ))}
    </span>
  );
}
