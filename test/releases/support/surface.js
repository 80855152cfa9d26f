import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

// Readers of what a build offers. The generator stores their results, and the tests compare with those.

/** The defaults in a build's manual, which test/config.test.ts holds to the code. */
export function defaultsOf(program) {
  const page = readFileSync(join(dirname(program), '../docs/settings.md'), 'utf8');
  const rows = [...page.matchAll(/^\| ([A-Z_\d]+) +\| (?:`(.*?)`)?/gm)];
  return Object.fromEntries(rows.map(([, name, value = '']) => [name, value]));
}

/** Gives every setting a senseless value, and returns those that the program names as wrong. */
export async function refusedSettings(box, names) {
  const { code, stderr } = await box.cli(['status'], Object.fromEntries(names.map((name) => [name, '../"?'])));
  return { code, names: names.filter((name) => new RegExp(`\\b${name}\\b`).test(stderr)) };
}

export async function flagsOf(box, command) {
  const { stdout } = await box.cli([...command.split(' '), '--help']);
  const terms = stdout.match(/^ {2}(?:-\w, )?--[\w-]+/gm) ?? [];
  return terms.flatMap((term) => term.trim().split(', '));
}

/** For a flag that --help does not list. The first unknown flag is named, and `flag` may take one as its value. */
export async function knowsFlag(box, command, flag) {
  const { stderr } = await box.cli([...command.split(' '), flag, '--unheard-of', '--unheard-of']);
  return stderr.includes('--unheard-of');
}

/** For each operation of an OpenAPI document, the names of its parameters and of the fields that go in and out. */
export function operationsOf({ paths, components }) {
  const fieldsOf = (schema, path) => {
    if (!schema) return [];
    if (schema.$ref) return fieldsOf(components.schemas[schema.$ref.split('/').at(-1)], path);
    const inner = [schema.items, schema.allOf, schema.anyOf, schema.oneOf].flat();
    const properties = Object.entries(schema.properties ?? {});
    return [
      ...inner.flatMap((part) => fieldsOf(part, path)),
      ...properties.flatMap(([name, field]) => [`${path}.${name}`, ...fieldsOf(field, `${path}.${name}`)]),
    ];
  };
  const jsonOf = (message) => message?.content?.['application/json']?.schema;
  const namesOf = ({ parameters = [], requestBody, responses }) => [
    ...parameters.map((parameter) => `${parameter.in}.${parameter.name}`),
    ...fieldsOf(jsonOf(requestBody), 'body'),
    ...fieldsOf(jsonOf(responses[200]), 'answer'),
  ];
  return Object.fromEntries(
    Object.entries(paths).flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, operation]) => [`${method.toUpperCase()} ${path}`, namesOf(operation)]),
    ),
  );
}

/** Each of autodl's own metrics with its type, and each series without its value. */
export async function metricsOf(port) {
  const text = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
  return text.match(/^# TYPE (?:autodl_|process_resident_memory_bytes).*|^autodl_\S+/gm);
}
