export type KeyKind = 'sign-in' | 'session' | 'token' | 'download';

/** What a secret lets its holder do. */
export interface Key {
  id: number;
  kind: KeyKind;
  /** A token's name, or the browser of a session. */
  name: string;
  /** For a download link: the item, and the place of the file among the item's files. */
  itemId: number | null;
  fileIndex: number | null;
  createdAt: number;
  usedAt: number | null;
  /** Null for a token, which works until it is removed. */
  expiresAt: number | null;
}

export type NewKey = Pick<Key, 'kind'> & Partial<Pick<Key, 'name' | 'itemId' | 'fileIndex' | 'expiresAt'>>;
