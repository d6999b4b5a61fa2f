/**
 * Reorders a column by sending each row to its new place. The reads run in order, and a sort's
 * writes go to as many places as its key has values, which a processor's cache serves several times
 * better than fetching each row from wherever it is.
 */
import { CaveatMap } from "./caveat-map.ts";
import { SharedDictionary } from "./dictionary.ts";
import { vectorsOf } from "./scan.ts";
import { BLOCK_ROWS, type Column } from "./table.ts";
import { compact, lengthOf, type Vector } from "./vector.ts";

const BLOCK_BITS = 16;
const WITHIN_BLOCK = BLOCK_ROWS - 1;

/** Each row's place in an order; nothing unless the order has every one of `count` rows once. */
export function placesIn(order: Int32Array, count: number): Int32Array | undefined {
  if (order.length !== count) {
    return undefined;
  }
  const places = new Int32Array(count).fill(-1);
  for (let place = 0; place < count; place++) {
    places[order[place]] = place;
  }
  return places.includes(-1) ? undefined : places;
}

export async function scatter(column: Column, places: Int32Array): Promise<Vector[]> {
  const { type } = column;
  const sizes = Array.from(
    { length: Math.ceil(places.length / BLOCK_ROWS) },
    (_, block) => Math.min(BLOCK_ROWS, places.length - block * BLOCK_ROWS),
  );
  const numbers = type === "text" ? [] : sizes.map((size) => new Float64Array(size));
  const codes = type === "text" ? sizes.map((size) => new Int32Array(size)) : [];
  const caveats: CaveatMap[] = [];
  const shared = new SharedDictionary();
  let start = 0;
  for await (const vector of vectorsOf(column)) {
    const targets = places.subarray(start, start += lengthOf(vector));
    if (vector.type === "text") {
      const { codes: from, dictionary: entries } = compact(vector);
      sendCodes(from, shared.add(entries), targets, codes);
    } else {
      sendNumbers(vector.values, targets, numbers);
    }
    vector.caveats?.forEach((list, row) => {
      (caveats[targets[row] >> BLOCK_BITS] ??= new CaveatMap()).set(
        targets[row] & WITHIN_BLOCK,
        list,
      );
    });
  }
  return sizes.map((_, block) =>
    type === "text"
      ? { type, dictionary: shared.entries, codes: codes[block], caveats: caveats[block] }
      : { type, values: numbers[block], caveats: caveats[block] }
  );
}

function sendNumbers(values: Float64Array, targets: Int32Array, blocks: Float64Array[]): void {
  for (let row = 0; row < values.length; row++) {
    const place = targets[row];
    blocks[place >> BLOCK_BITS][place & WITHIN_BLOCK] = values[row];
  }
}

function sendCodes(
  codes: Int32Array,
  translation: Int32Array,
  targets: Int32Array,
  blocks: Int32Array[],
): void {
  for (let row = 0; row < codes.length; row++) {
    const place = targets[row];
    blocks[place >> BLOCK_BITS][place & WITHIN_BLOCK] = translation[codes[row] + 1];
  }
}
