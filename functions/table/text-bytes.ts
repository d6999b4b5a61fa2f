/** The length of a text in UTF-8, without encoding it. */
export function utf8Length(text: string): number {
  let bytes = text.length;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit >= 0x80) {
      const isSurrogate = unit >= 0xd800 && unit < 0xe000;
      bytes += unit < 0x800 || isSurrogate ? 1 : 2;
    }
  }
  return bytes;
}
