import { createValue } from './value.ts';

// The view is named after the `#`, so the page works under any path and the server needs no route for it.

export interface Route {
  view: string;
  parameters: URLSearchParams;
}

export const route = createValue(readRoute());
addEventListener('hashchange', () => route.set(readRoute()));

type Parameters = Record<string, string | number | undefined>;

export function hrefOf(view: string, parameters: Parameters = {}): string {
  const query = queryOf(parameters);
  return `#/${view}${query}`;
}

/** The current view with some parameters changed. An empty one is removed. */
export function hrefWith(changes: Parameters): string {
  const { view, parameters } = route.get();
  return hrefOf(view, { ...Object.fromEntries(parameters), ...changes });
}

/** Changes parameters without adding to the browser's history. */
export function replaceParameters(changes: Parameters): void {
  history.replaceState(null, '', hrefWith(changes));
  route.set(readRoute());
}

export function queryOf(parameters: Record<string, string | number | boolean | undefined>): string {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined && value !== '');
  return given.length > 0 ? `?${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}` : '';
}

function readRoute(): Route {
  const [, view = '', query] = /^#\/(\w*)\??(.*)/.exec(location.hash) ?? [];
  return { view, parameters: new URLSearchParams(query) };
}

/** With a slash at its end. */
export const pageAddress = (): string => new URL('.', location.href).href;
