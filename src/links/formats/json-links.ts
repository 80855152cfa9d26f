import type { JsoncToken } from 'stream-json/core/jsonc/parser.js';
import { addSet, isEmpty, type LinkSet, toLinkSet } from '../link-set.ts';
import type { Finding } from '../validate.ts';
import { readValue } from './content.ts';
import { type HeadingKind, isBesideLink, kindOfHeading } from './headings.ts';
import {
  type JsonRecord,
  KNOWN_FIELDS,
  readApiSubscription,
  readKnownRecord,
  readSubscription,
} from './json-records.ts';
import type { ListSource } from './list-source.ts';

const MAX_KEPT_ELEMENTS = 10;
const MAX_KNOWN_KEYS = 10_000;

/** An object or an array that has begun and not yet ended. */
interface Container {
  /** What is kept of it: an object's known fields, or an array's first elements. */
  value: JsonRecord | unknown[];
  /** The key of the field that is being read. */
  key: string;
  /** Nothing in it is wanted, whatever follows. */
  isIgnored: boolean;
  namesItsLink: boolean;
  links: LinkSet;
  /** As `links`, without those in text fields that are not named as links. */
  namedLinks: LinkSet;
  entries?: LinkSet;
}

/** Finds the links in a stream of JSON tokens. Of an object that has ended it keeps the links, and hardly anything else. */
export class JsonLinks {
  readonly links = toLinkSet();
  readonly subscriptions = toLinkSet();
  private readonly open: Container[] = [];
  private readonly kinds = new Map<string, HeadingKind | undefined>();

  constructor(private readonly list: ListSource) {}

  take(token: JsoncToken): void {
    const parent = this.open.at(-1);
    if (token.name === 'startObject' || token.name === 'startArray') this.begin(token.name === 'startArray' ? [] : {});
    else if (token.name === 'endObject' || token.name === 'endArray') this.end();
    else if (token.name === 'keyValue' && parent) parent.key = token.value;
    else if (token.name === 'stringValue') this.takeString(token.value);
    else if (token.name === 'numberValue' && parent) keep(parent, Number(token.value));
  }

  private begin(value: Container['value']): void {
    const isIgnored = !this.isWanted();
    this.open.push({ value, key: '', isIgnored, namesItsLink: false, links: toLinkSet(), namedLinks: toLinkSet() });
  }

  private takeString(text: string): void {
    const parent = this.open.at(-1);
    if (parent) keep(parent, text);
    if (!this.isWanted()) return;
    const isNamedLink = !!parent && this.kindOf(parent.key) === 'link';
    if (isNamedLink) parent.namesItsLink = true;
    const mayHoldLink = /[.:/]/.test(text) && (isNamedLink || !parent?.namesItsLink);
    if (mayHoldLink) this.passUp(this.toSet(readValue(text)), isNamedLink);
  }

  private end(): void {
    const ended = this.open.pop();
    if (!ended) return;
    const { value } = ended;
    const parent = this.open.at(-1);
    if (parent) keep(parent, value);
    if (ended.isIgnored) return;
    if (!Array.isArray(value)) addSet(this.subscriptions, this.toSet(this.subscriptionsOf(value)));
    const links = this.linksOf(ended);
    if (parent?.key === 'entries' && Array.isArray(value)) parent.entries = links;
    else this.passUp(links, true);
  }

  /** A record that names its link has said what it means; its other addresses are pictures, authors and formats. */
  private linksOf({ value, entries, namesItsLink, links, namedLinks }: Container): LinkSet {
    const known = Array.isArray(value) ? undefined : readKnownRecord(value);
    return known ? this.toSet(known) : (entries ?? (namesItsLink ? namedLinks : links));
  }

  private subscriptionsOf(record: JsonRecord): Finding[] {
    const [root, inner] = this.open;
    if (this.open.length === 1 && Array.isArray(root?.value)) return readApiSubscription(record);
    const isListed = this.open.length === 2 && root?.key === 'subscriptions' && Array.isArray(inner?.value);
    return isListed ? readSubscription(record) : [];
  }

  private passUp(set: LinkSet, isNamed: boolean): void {
    if (isEmpty(set)) return;
    const parent = this.open.at(-1);
    addSet(parent?.links ?? this.links, set);
    if (parent && isNamed && !Array.isArray(parent.value)) addSet(parent.namedLinks, set);
  }

  /** Whether the value that is being read can count. */
  private isWanted(): boolean {
    const parent = this.open.at(-1);
    return !parent || !(parent.isIgnored || parent.key === 'error' || isBesideLink(this.kindOf(parent.key)));
  }

  private toSet(findings: Finding[]): LinkSet {
    const set = toLinkSet();
    for (const finding of findings) this.list.add(set, finding);
    return set;
  }

  private kindOf(key: string): HeadingKind | undefined {
    if (this.kinds.has(key)) return this.kinds.get(key);
    const kind = kindOfHeading(key);
    if (this.kinds.size < MAX_KNOWN_KEYS) this.kinds.set(key, kind);
    return kind;
  }
}

function keep({ value, key }: Container, child: unknown): void {
  if (!Array.isArray(value)) {
    if (KNOWN_FIELDS.has(key)) value[key] = child;
  } else if (value.length < MAX_KEPT_ELEMENTS) value.push(child);
}
