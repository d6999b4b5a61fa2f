/** What a fetch may reach, and how much it may take. Pure: nothing here opens a connection. */
import ipaddr from "ipaddr.js";

export type FetchPolicy = {
  /** Private places that the operator allows: `all`, a name, `name:port`, an address or a range. */
  readonly allowed: readonly string[];
  readonly mostBytes: number;
  /** For the whole fetch, with its redirects and its body. */
  readonly mostSeconds: number;
};

/** IPv6 addresses outside this range are not given out for the public internet. */
const GLOBAL_IPV6 = ipaddr.parseCIDR("2000::/3");

/** RFC 6052: a network without IPv4 reaches an IPv4 address as the end of one of these. */
const TRANSLATED = ipaddr.parseCIDR("64:ff9b::/96");

/** Names that never stand for a public host (RFC 6761, 6762 and 8375, and ICANN's `internal`). */
const PRIVATE_NAME = /^[^.]*$|\.(?:localhost|local|localdomain|internal|home\.arpa)$/;

/** A URL's host, without the brackets of IPv6 or the last dot of a full name. */
export function hostOf(url: URL): string {
  return url.hostname.replace(/^\[|[\].]$/g, "");
}

export function isIpAddress(host: string): boolean {
  return ipaddr.isValid(host);
}

/** Anything but an ordinary address of the public internet, however it is spelt. */
export function isPrivateAddress(text: string): boolean {
  if (!ipaddr.isValid(text)) {
    return true;
  }
  const address = ipaddr.process(text);
  if (address.kind() === "ipv4") {
    return address.range() !== "unicast";
  }
  if (address.match(TRANSLATED)) {
    return isPrivateAddress(address.toByteArray().slice(12).join("."));
  }
  return address.range() !== "unicast" || !address.match(GLOBAL_IPV6);
}

/**
 * Whether a URL may be fetched from these addresses, which are all that its host resolves to. On a
 * host that cannot resolve names there are none, and the name is judged as it stands.
 */
export function mayReach(url: URL, addresses: readonly string[], policy: FetchPolicy): boolean {
  const host = hostOf(url);
  const port = url.port || (url.protocol === "https:" ? "443" : "80");
  const names = ["all", host, `${url.hostname}:${port}`];
  if (policy.allowed.some((entry) => names.includes(entry))) {
    return true;
  }
  const known = isIpAddress(host) ? [host] : addresses;
  if (known.length === 0) {
    return !PRIVATE_NAME.test(host);
  }
  return known.every((address) =>
    !isPrivateAddress(address) || policy.allowed.some((entry) => covers(entry, address))
  );
}

function covers(entry: string, text: string): boolean {
  if (!ipaddr.isValid(text)) {
    return false;
  }
  const address = ipaddr.process(text);
  const range = entry.includes("/") ? entry : `${entry}/${address.kind() === "ipv4" ? 32 : 128}`;
  if (!ipaddr.isValidCIDR(range)) {
    return false;
  }
  const [first, bits] = ipaddr.parseCIDR(range);
  return first.kind() === address.kind() && address.match(first, bits);
}
