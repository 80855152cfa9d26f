import { useLayoutEffect, useState } from 'preact/hooks';

/** State that several components share. */
export interface Value<Type> {
  get(): Type;
  set(value: Type): void;
  /** Returns a function that ends the listening. */
  listen(listener: () => void): () => void;
}

export function createValue<Type>(initial: Type): Value<Type> {
  const listeners = new Set<() => void>();
  let current = initial;
  return {
    get: () => current,
    set(value) {
      if (value === current) return;
      current = value;
      for (const listener of [...listeners]) listener();
    },
    listen(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
  };
}

export function useValue<Type>(value: Value<Type>): Type {
  const [, setRendered] = useState(value.get);
  useLayoutEffect(() => {
    setRendered(value.get);
    return value.listen(() => setRendered(value.get));
  }, [value]);
  return value.get();
}

/** A choice that this browser remembers. Where storage is forbidden, it lasts until the page is closed. */
export function createPreference(name: string, initial: string): Value<string> {
  const key = `autodl.${name}`;
  const preference = createValue(initial);
  try {
    const storage = localStorage;
    preference.set(storage.getItem(key) ?? initial);
    preference.listen(() => storage.setItem(key, preference.get()));
  } catch {
    // Reading `localStorage` throws when the browser blocks site data.
  }
  return preference;
}
