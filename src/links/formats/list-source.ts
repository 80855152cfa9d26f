import { copyOf, LongText } from '../../utils/long-text.ts';
import { addFinding, isFull, type LinkSet } from '../link-set.ts';
import type { Mode } from '../mode.ts';
import { type Finding, invalid, isLink, type Link } from '../validate.ts';

export interface ListOptions {
  name: string;
  /** Read a line of 11 id characters as a YouTube video. */
  youtubeIds?: boolean;
}

const MAX_SHARED_MODES = 1000;

/** A list that is being read. Each format's reader hands it what it finds. */
export class ListSource {
  readonly text: LongText;
  private readonly modes = new Map<string, Mode>();

  constructor(
    bytes: Buffer,
    readonly options: ListOptions,
  ) {
    this.text = new LongText(bytes);
  }

  add(set: LinkSet, finding: Finding, line?: number): void {
    if (isFull(set)) return;
    if (!isLink(finding)) addFinding(set, finding, line);
    else if (this.text.isGuessed(line) && /[^ -~]/.test(finding.url))
      addFinding(set, invalid(finding.url, 'its letters are in an unknown code page; save the list as UTF-8'), line);
    else addFinding(set, this.copyLink(finding));
  }

  /** The copy keeps none of the list's text in memory. */
  private copyLink({ url, mode, title }: Link): Link {
    if (title) return { url: copyOf(url), title: copyOf(title), ...(mode && { mode: this.sharedMode(mode) }) };
    return mode ? { url: copyOf(url), mode: this.sharedMode(mode) } : { url: copyOf(url) };
  }

  private sharedMode(mode: Mode): Mode {
    const key = JSON.stringify(Object.entries(mode));
    const shared = this.modes.get(key) ?? structuredClone(mode);
    if (this.modes.size < MAX_SHARED_MODES) this.modes.set(key, shared);
    return shared;
  }
}
