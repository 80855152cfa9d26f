import type * as Api from '../../api/types.ts';
import { request } from './request.ts';

// Every call that the page makes, with the types of the API's own schemas.

export type Pool = 'accounts' | 'proxies';
export type FeedId = number | 'audio';
export type FailureGroup = Api.Failures['failures'][number];
export type TrashedItem = Api.TrashPage['items'][number];
export type SkippedEntry = Api.SkippedPage['entries'][number];

export interface Paging {
  limit: number;
  cursor?: number;
}

export interface Page<Row> {
  rows: Row[];
  next: number | null;
}

export type TaskFilter = { status: Api.Task['status']; failure?: FailureGroup['class'] };

const get = <Answer>(path: string, query = {}): Promise<Answer> => request('GET', path, { query });
const post = <Answer = Api.Count>(path: string, body?: object, query = {}): Promise<Answer> =>
  request('POST', path, { body, query });
const remove = (path: string): Promise<Api.Count> => request('DELETE', path);

export const queue = {
  status: (signal: AbortSignal) => request<Api.Status>('GET', 'status', { signal }),
  failures: () => get<Api.Failures>('failures'),
  addText: (text: string, mode: string) => post<Api.Receipt>('tasks', { text, mode }, { details: true }),
  addList: (file: File, mode: string) => post<Api.Receipt>('lists', file, { name: file.name, mode, details: true }),
  downloadAgain: (batch: number) => post(`batches/${batch}/download-again`),
  pause: () => post('queue/pause'),
  resume: (site?: string) => post('queue/resume', { site }),
  retry: (filter: TaskFilter) => post('queue/retry', filter),
  cancel: () => post('queue/cancel'),
  clear: (status: Api.Task['status']) => post('queue/clear', undefined, { status }),
};

export const tasks = {
  list: (filter: TaskFilter, paging: Paging): Promise<Page<Api.Task>> =>
    get<Api.TaskPage>('tasks', { ...filter, ...paging }).then(({ tasks, next }) => ({ rows: tasks, next })),
  log: (id: number) => get<Api.TaskLog>(`tasks/${id}/log`),
  retry: (id: number, partial?: boolean) => post(`tasks/${id}/retry`, { partial }),
  cancel: (id: number) => post(`tasks/${id}/cancel`),
  stop: (id: number) => post(`tasks/${id}/stop`),
  remove: (id: number, unplaced?: boolean) => request<Api.Count>('DELETE', `tasks/${id}`, { query: { unplaced } }),
};

export const items = {
  list: (search: { q: string; subscription: string }, paging: Paging): Promise<Page<Api.Item>> =>
    get<Api.ItemPage>('items', { ...search, ...paging }).then(({ items, next }) => ({ rows: items, next })),
  get: (id: number) => get<Api.Item>(`items/${id}`),
  pin: (id: number, pinned: boolean) =>
    request<Api.Item & { message: string }>('PATCH', `items/${id}`, { body: { pinned } }),
  upgrade: (id: number, quality?: number) => post(`items/${id}/upgrade`, { quality }),
  remove: (id: number) => request<Api.Deleted>('DELETE', `items/${id}`),
};

export const trash = {
  list: (paging: Paging): Promise<Page<TrashedItem>> =>
    get<Api.TrashPage>('trash', paging).then(({ items, next }) => ({ rows: items, next })),
  restore: (id: number) => post(`trash/${id}/restore`),
  restoreAll: () => post('trash/restore'),
  empty: (upTo: number) => request<Api.Count>('DELETE', 'trash', { query: { upTo } }),
};

export const subscriptions = {
  list: (paging: Paging): Promise<Page<Api.Subscription>> =>
    get<Api.SubscriptionPage>('subscriptions', paging).then(({ subscriptions, next }) => ({
      rows: subscriptions,
      next,
    })),
  get: (id: number) => get<Api.Subscription>(`subscriptions/${id}`),
  add: (url: string, options: Api.SubscriptionEdit) =>
    post<Api.CheckedSubscription>('subscriptions', { url, ...options }),
  upgrade: (id: number, quality?: number) => post(`subscriptions/${id}/upgrade`, { quality }),
  import: (file: File) => post<Api.Imported>('subscriptions/import', file, { name: file.name }),
  preview: (id: number, edit: Api.SubscriptionEdit) => post(`subscriptions/${id}/preview`, edit),
  edit: (id: number, edit: Api.SubscriptionEdit) =>
    request<Api.CheckedSubscription>('PATCH', `subscriptions/${id}`, { body: edit }),
  previewPrune: (id: number) => get<Api.Count>(`subscriptions/${id}/prune`),
  prune: (id: number) => post(`subscriptions/${id}/prune`),
  check: (id: number) => post<Api.CheckedSubscription>(`subscriptions/${id}/check`),
  setPaused: (id: number, paused: boolean) =>
    post<Api.Subscription>(`subscriptions/${id}/${paused ? 'pause' : 'resume'}`),
  remove: (id: number) => remove(`subscriptions/${id}`),
  skipped: (id: number, paging: Paging): Promise<Page<SkippedEntry>> =>
    get<Api.SkippedPage>(`subscriptions/${id}/skipped`, paging).then(({ entries, next }) => ({ rows: entries, next })),
};

export const feeds = {
  get: (id: FeedId) => get<Api.Feed>(`feeds/${id}`),
  revoke: (id: FeedId) => post<Api.Feed>(`feeds/${id}/revoke`),
};

export const system = {
  get: () => get<Api.System>('system'),
  workers: () => get<Api.Workers>('workers'),
  notices: () => get<Api.Notices>('notices'),
  doctor: (selfTest: boolean) => get<Api.Findings>(`doctor?selfTest=${selfTest}`),
  update: (rollback: boolean) => post<Api.Update>('update', { rollback }),
};

export const pools = {
  members: (pool: Pool) => get<Api.Members>(pool),
  ban: (pool: Pool, name: string) => post(`${pool}/ban`, { name }),
  unban: (pool: Pool, name: string) => post(`${pool}/unban`, { name }),
  addAccount: (name: string, cookies: File, sites: string) =>
    request<unknown>('PUT', `accounts/${encodeURIComponent(name)}`, { body: cookies, query: { sites } }),
};

export const access = {
  tokens: () => get<Api.Tokens>('tokens'),
  addToken: (name: string) => post<Api.NewToken>('tokens', { name }),
  removeToken: (name: string) => remove(`tokens/${encodeURIComponent(name)}`),
  sessions: () => get<Api.Sessions>('sessions'),
  endSession: (id: number) => remove(`sessions/${id}`),
  signInLink: () => post<Api.ExpiringLink>('sign-in-links'),
};
