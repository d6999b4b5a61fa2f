/**
 * Checks the counts in an Arrow file's metadata before the library follows them. It takes them on
 * trust, so that one changed byte could have it loop for ever or fill the memory.
 *
 * The metadata are FlatBuffers. Slots are numbered as in Arrow's Message.fbs, File.fbs and Schema.fbs.
 */
import { Type } from "@uwdata/flechette";
import { viewOf } from "./source.ts";

const FILE_MARK = "ARROW1";
const CONTINUATION = -1;
const HEADER = { schema: 1, dictionary: 2, records: 3 };
const MOST_DECIMAL_PLACES = 1000;

/** Where a table's field is, if it has it. */
type Fields = (slot: number) => number | undefined;

function insist(isSound: boolean): void {
  if (!isSound) {
    throw new Error("its metadata does not fit its size");
  }
}

/** Reading outside the buffer throws. */
class FlatBuffer {
  readonly view: DataView;
  /** Offsets may lead in a circle, but a sound buffer has fewer items than bytes. */
  private itemsLeft: number;

  constructor(bytes: Uint8Array) {
    this.view = viewOf(bytes);
    this.itemsLeft = bytes.length;
  }

  integer(at: number | undefined): number {
    return at === undefined ? 0 : this.view.getInt32(at, true);
  }

  long(at: number | undefined): number {
    return at === undefined ? 0 : Number(this.view.getBigInt64(at, true));
  }

  byte(at: number | undefined): number {
    return at === undefined ? 0 : this.view.getUint8(at);
  }

  table(at: number | undefined): Fields {
    if (at === undefined) {
      return () => undefined;
    }
    const start = at + this.integer(at);
    const slots = start - this.integer(start);
    const size = this.view.getInt16(slots, true);
    return (slot) => {
      const offset = 4 + 2 * slot < size ? this.view.getInt16(slots + 4 + 2 * slot, true) : 0;
      return offset === 0 ? undefined : start + offset;
    };
  }

  /** Where each item of a list is. */
  list(at: number | undefined, stride = 4): number[] {
    if (at === undefined) {
      return [];
    }
    const start = at + this.integer(at);
    const length = this.integer(start);
    this.itemsLeft -= length;
    insist(
      length >= 0 && this.itemsLeft >= 0 && start + 4 + length * stride <= this.view.byteLength,
    );
    return Array.from({ length }, (_, index) => start + 4 + index * stride);
  }
}

export function checkArrowMetadata(bytes: Uint8Array): void {
  if (String.fromCharCode(...bytes.subarray(0, FILE_MARK.length)) !== FILE_MARK) {
    for (let at = 0; at < bytes.length;) {
      at = checkMessage(bytes, at);
    }
    return;
  }
  const end = bytes.length - FILE_MARK.length - 4;
  const length = viewOf(bytes).getInt32(end, true);
  insist(length > 0 && length <= end);
  const buffer = new FlatBuffer(bytes.subarray(end - length, end));
  const footer = buffer.table(0);
  checkSchema(buffer, buffer.table(footer(1)));
  for (const block of [...buffer.list(footer(2), 24), ...buffer.list(footer(3), 24)]) {
    checkMessage(bytes, buffer.long(block));
  }
  buffer.list(footer(4));
}

/** Gives the place of the next message. */
function checkMessage(bytes: Uint8Array, at: number): number {
  const view = viewOf(bytes);
  const start = at + (view.getInt32(at, true) === CONTINUATION ? 8 : 4);
  const end = start + view.getInt32(start - 4, true);
  if (end === start) {
    return bytes.length;
  }
  insist(end > start && end <= bytes.length);
  const buffer = new FlatBuffer(bytes.subarray(start, end));
  const message = buffer.table(0);
  const header = buffer.table(message(2));
  const next = end + buffer.long(message(3));
  insist(message(2) !== undefined && next >= end && next <= bytes.length);
  buffer.list(message(4));
  const body = bytes.subarray(end, next);
  switch (buffer.byte(message(1))) {
    case HEADER.schema:
      checkSchema(buffer, header);
      break;
    case HEADER.records:
      checkBatch(buffer, header, body);
      break;
    case HEADER.dictionary: {
      // The library decodes a dictionary at once, before its batch can be looked at.
      const { values, size } = checkBatch(buffer, buffer.table(header(1)), body);
      insist(values <= 8 * size + 1);
    }
  }
  return next;
}

function checkSchema(buffer: FlatBuffer, schema: Fields): void {
  const fields = buffer.list(schema(1));
  buffer.list(schema(2));
  // Children join the list as it is walked.
  for (const at of fields) {
    const field = buffer.table(at);
    const typeId = buffer.byte(field(2));
    if (typeId === Type.Union) {
      buffer.list(buffer.table(field(3))(1));
    } else if (typeId === Type.Decimal) {
      insist(Math.abs(buffer.integer(buffer.table(field(3))(1))) <= MOST_DECIMAL_PLACES);
    }
    buffer.list(field(5)).forEach((child) => fields.push(child));
    buffer.list(field(6));
  }
}

/** Gives the length of the batch's longest array, and the bytes that its buffers unpack to. */
function checkBatch(
  buffer: FlatBuffer,
  batch: Fields,
  body: Uint8Array,
): { values: number; size: number } {
  const values = buffer.list(batch(1), 16)
    .reduce((most, node) => Math.max(most, buffer.long(node)), 0);
  let size = 0;
  for (const region of buffer.list(batch(2), 16)) {
    const [offset, length] = [buffer.long(region), buffer.long(region + 8)];
    insist(offset >= 0 && length >= 0 && (length === 0 || offset + length <= body.length));
    const isPacked = batch(3) !== undefined && length > 0;
    size += Math.max(length, isPacked ? Number(viewOf(body).getBigInt64(offset, true)) : 0);
  }
  buffer.list(batch(4), 8);
  return { values, size };
}
