import { expect } from 'vitest';

/** A later release may warn where this one did not, and the tests use the stored session. */
const MAY_BE_FILLED = ['warning', 'usedAt'];

/** The recorded value, in which the named fields need only keep their type. */
export function loosened(value, varying) {
  if (Array.isArray(value)) return value.map((element) => loosened(element, varying));
  if (value === null || typeof value !== 'object') return value;
  const fields = Object.entries(value).filter(([name, field]) => field !== null || !MAY_BE_FILLED.includes(name));
  return Object.fromEntries(
    fields.map(([name, field]) => {
      const keepsOnlyType = varying.includes(name) && field !== null && field.constructor !== Object;
      return [name, keepsOnlyType ? expect.any(field.constructor) : loosened(field, varying)];
    }),
  );
}
