/** A view and its state are in the URL's fragment, so back, forward and reloading need no help. */

export type Parameters = Readonly<Record<string, string | number | undefined>>;

export interface Route {
  readonly view: string;
  readonly subject: string;
  readonly query: URLSearchParams;
}

export function queryOf(parameters: Parameters): URLSearchParams {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined);
  return new URLSearchParams(given.map(([name, value]) => [name, String(value)]));
}

export function hrefOf(path: string, parameters: Parameters = {}): string {
  const query = String(queryOf(parameters));
  return `#/${path}${query && `?${query}`}`;
}

export function currentRoute(): Route {
  const [, view = "", subject = "", query] = /^#\/([^/?]*)\/?([^?]*)(.*)$/.exec(location.hash) ?? [];
  return { view, subject, query: new URLSearchParams(query) };
}

/** A browser escapes a name that is typed into its address bar, but leaves a stray % as it is. */
export function decoded(subject: string): string {
  try {
    return decodeURIComponent(subject);
  } catch {
    return subject;
  }
}

/** The same view, with one parameter changed. */
export function hrefWith({ view, subject, query }: Route, name: string, value: number): string {
  return hrefOf(subject ? `${view}/${subject}` : view, { ...Object.fromEntries(query), [name]: value || undefined });
}

export function numberIn({ query }: Route, name: string): number {
  return Number(query.get(name) ?? 0);
}
