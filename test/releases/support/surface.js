import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

// Readers of what a build offers. The generator stores their results, and the tests compare with those.

/** The defaults in a build's .env.example, which test/config.test.ts holds to the code. */
export function defaultsOf(program) {
  const example = readFileSync(join(dirname(program), '../.env.example'), 'utf8');
  return Object.fromEntries(
    [...example.matchAll(/^#?([A-Z][A-Z\d_]+)=(.*)$/gm)].map(([, name, value]) => [name, value]),
  );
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

/** Each of autodl's own metrics with its type, and each series without its value. */
export async function metricsOf(port) {
  const text = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
  return text.match(/^# TYPE (?:autodl_|process_resident_memory_bytes).*|^autodl_\S+/gm);
}
