import ipaddr from 'ipaddr.js';

export type AllowList = (address: string) => boolean;
type Range = [network: ipaddr.IPv4 | ipaddr.IPv6, bits: number];

/** The bits of `::ffff:0:0/96`, under which IPv6 writes IPv4 addresses. */
const MAPPED_BITS = 96;

/** Reads addresses and CIDR ranges, and throws on an entry that is neither. */
export function parseAllowList(entries: string[]): AllowList {
  const ranges = entries.map((entry) => {
    const range = parseRange(entry);
    if (range) return range;
    throw new Error(`"${entry}" is no IP address or range. Write it as 192.0.2.7, 192.0.2.0/24 or 2001:db8::/32.`);
  });
  return (text) => {
    const [address] = (!text.includes('/') && parseRange(text)) || [];
    return ranges.some((range) => address?.kind() === range[0].kind() && address.match(range));
  };
}

function parseRange(text: string): Range | undefined {
  const [, written = '', length] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  // ipaddr.js would also accept "10.1" and "010.0.0.1", and read them as unintended addresses.
  if (!ipaddr.IPv4.isValidFourPartDecimal(written) && !ipaddr.IPv6.isValid(written)) return undefined;
  const network = ipaddr.parse(written);
  const width = network.kind() === 'ipv4' ? 32 : 128;
  const bits = Number(length ?? width);
  if (bits > width) return undefined;
  const isMapped = network instanceof ipaddr.IPv6 && network.isIPv4MappedAddress() && bits >= MAPPED_BITS;
  return isMapped ? [network.toIPv4Address(), bits - MAPPED_BITS] : [network, bits];
}
