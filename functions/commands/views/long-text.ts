import type { TextArtifact } from "../../chain/artifacts.ts";
import { utf8Length } from "../../table/text-bytes.ts";
import type { Context, Products } from "../command.ts";

/** A page with more would stall a browser. */
const MOST_BYTES = 10_000_000;

const CUT = "The text is cut short here, at 10 MB.";

/** One text from its pieces, which are asked for only as long as there is room. */
export async function textFrom(
  pieces: AsyncIterable<string> | Iterable<string>,
  { format, between }: { format: TextArtifact["format"]; between: string },
  context: Context,
): Promise<Products> {
  const kept: string[] = [];
  let bytes = 0;
  for await (const piece of pieces) {
    bytes += utf8Length(piece) + between.length;
    if (bytes > MOST_BYTES) {
      kept.push(`\n[${CUT}]`);
      context.tell({
        level: "warning",
        text: `${CUT} Filter or select first, or export the table.`,
      });
      break;
    }
    kept.push(piece);
  }
  return { main: { kind: "text", v: 1, format, text: kept.join(between) } };
}
