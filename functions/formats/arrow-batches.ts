/** Whether an Arrow array has the values that it states. The library would make up the rest. */
import { type Batch, Type } from "@uwdata/flechette";

/** `bits` is the size of all the data: a value takes one at least, but in the types named here. */
export function isSound(batch: Batch<unknown>, bits: number): boolean {
  const { type, length, nullCount, validity, values, offsets, children = [] } = batch;
  if (length < 0 || !children.every((child) => isSound(child, bits))) {
    return false;
  }
  if (length === 0 || type.typeId === Type.Null || type.typeId === Type.RunEndEncoded) {
    return true;
  }
  if (length > bits || (nullCount !== 0 && validity && 8 * validity.length < length)) {
    return false;
  }
  switch (type.typeId) {
    case Type.Union:
      return true;
    case Type.Struct:
      return children.every((child) => child.length >= length);
    case Type.FixedSizeList:
      return type.stride >= 0 && length * type.stride <= children[0].length;
    case Type.Bool:
      return 8 * values.length >= length;
    default:
      return offsets ? staysWithin(batch, (children[0] ?? values).length) : values.length >= length;
  }
}

function staysWithin({ length, offsets, sizes }: Batch<unknown>, items: number): boolean {
  for (let row = 0; row < length; row++) {
    const start = Number(offsets[row]);
    const end = sizes ? start + Number(sizes[row]) : Number(offsets[row + 1]);
    if (!(start >= 0 && start <= end && end <= items)) {
      return false;
    }
  }
  return true;
}
