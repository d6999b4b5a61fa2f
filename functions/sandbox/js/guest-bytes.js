// Runs inside QuickJS, which has no means of its own to turn bytes into text.

const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const PIECE = 8192;

function textOfCodes(codes) {
  const pieces = [];
  for (let start = 0; start < codes.length; start += PIECE) {
    pieces.push(String.fromCharCode(...codes.subarray(start, start + PIECE)));
  }
  return pieces.join("");
}

export function toBase64(bytes) {
  const codes = new Uint8Array(4 * Math.ceil(bytes.length / 3)).fill("=".charCodeAt(0));
  for (let from = 0, to = 0; from < bytes.length; from += 3, to += 4) {
    const word = (bytes[from] << 16) | (bytes[from + 1] << 8) | bytes[from + 2];
    for (let digit = 0; digit < 4 && from + digit <= bytes.length; digit++) {
      codes[to + digit] = DIGITS.charCodeAt((word >> (18 - 6 * digit)) & 63);
    }
  }
  return textOfCodes(codes);
}

export function fromBase64(text) {
  const worth = new Uint8Array(128);
  [...DIGITS].forEach((digit, index) => worth[digit.charCodeAt(0)] = index);
  const padding = text.endsWith("==") ? 2 : Number(text.endsWith("="));
  const bytes = new Uint8Array(Math.floor((text.length - padding) * 3 / 4));
  for (let from = 0, to = 0; to < bytes.length; from += 4, to += 3) {
    let word = 0;
    for (let digit = 0; digit < 4; digit++) {
      word = (word << 6) | worth[text.charCodeAt(from + digit)];
    }
    for (let byte = 0; byte < 3 && to + byte < bytes.length; byte++) {
      bytes[to + byte] = word >> (16 - 8 * byte);
    }
  }
  return bytes;
}

function bytesOfCodes(text) {
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) {
    bytes[at] = text.charCodeAt(at);
  }
  return bytes;
}

export function toUtf8(text) {
  return bytesOfCodes(unescape(encodeURIComponent(String(text).toWellFormed())));
}

export function fromUtf8(bytes) {
  try {
    return decodeURIComponent(escape(textOfCodes(new Uint8Array(bytes)))).replace(/^\uFEFF/, "");
  } catch {
    throw new TypeError("These bytes are not UTF-8 text");
  }
}

/** The few of the web's globals that need no host. */
export const BYTE_GLOBALS = {
  atob: (text) => textOfCodes(fromBase64(text.replace(/\s/g, ""))),
  btoa: (text) => toBase64(bytesOfCodes(text)),
  TextDecoder: class {
    constructor(encoding = "utf-8") {
      if (!/^utf-?8$/i.test(encoding)) {
        throw new RangeError("A cell decodes UTF-8 only");
      }
    }
    decode = fromUtf8;
  },
  TextEncoder: class {
    encode = toUtf8;
  },
};
