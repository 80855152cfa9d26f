import { type Finding, validate } from '../validate.ts';

// Files that stand for one address: .url and .website (Windows), .desktop (Linux) and .webloc (macOS).

const SECTION = /^[ \t]*\[(?:InternetShortcut|Desktop Entry)\][ \t]*$/gim;
const ADDRESS_LINE = /^[ \t]*URL(?:\[\$e\])?[ \t]*=(.*)$/im;
const PLIST_ADDRESS = /<key>\s*URL\s*<\/key>\s*<string>(?:\s*<!\[CDATA\[)?([^<]*?)(?:\]\]>\s*)?<\/string>/gi;

/** None when the text is no shortcut. Shortcuts that were joined into one file each give their address. */
export function readShortcut(text: string): Finding[] {
  const addresses = text.includes('<plist')
    ? [...text.matchAll(PLIST_ADDRESS)].map(([, address = '']) => unescapeXml(address))
    : text
        .split(SECTION)
        .slice(1)
        .flatMap((section) => ADDRESS_LINE.exec(section)?.[1] ?? []);
  return addresses.map((address) =>
    validate(
      address
        .trim()
        .replace(/\s[#;].*/, '')
        .trim()
        .replace(/^"(.*)"$/, '$1'),
    ),
  );
}

/** Safari saves a .webloc as a binary property list. An ASCII string in it is 0x5f, its length, and its letters. */
export function readBinaryShortcut(bytes: Buffer): Finding | undefined {
  const isShortcut = bytes.toString('latin1', 0, 8) === 'bplist00' && bytes.subarray(0, 64).includes('SURL');
  const at = isShortcut ? bytes.indexOf('http') : -1;
  const lengthBytes = [1, 2].find((size) => bytes[at - size - 2] === 0x5f && bytes[at - size - 1] === 0x0f + size);
  if (at < 0 || !lengthBytes) return undefined;
  const length = bytes.readUIntBE(at - lengthBytes, lengthBytes);
  return validate(bytes.toString('latin1', at, at + length));
}

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

const unescapeXml = (text: string): string =>
  text.replace(/&(?:(amp|lt|gt|quot|apos)|#(x[\da-f]{1,4}|\d{1,5}));/gi, (entity, name?: string, code?: string) =>
    name ? (ENTITIES[name] ?? entity) : String.fromCodePoint(Number(`0${code}`)),
  );
