import type * as z from 'zod';

// What the tables of options are made of. The page and `--help` read those tables, so they import zod only as a type.

export type Zod = Pick<typeof z, 'array' | 'boolean' | 'enum' | 'int' | 'iso' | 'number' | 'string' | 'tuple'>;

/** How a kind of value is checked, read and written. */
export interface ValueType<Value> {
  input: 'switch' | 'text' | 'number' | 'date';
  /** For JSON: the API, and what workers are sent. */
  schema(zod: Zod): z.ZodType<Value, Value>;
  /** Reads what was typed. Throws a UserError, in which `word` names the option. */
  parse(text: string, word: string): Value;
  /** The text that `parse` reads back. */
  print(value: Value): string;
}

export interface Option {
  /** Typed as `word:value`, or by itself for a switch. */
  word: string;
  /** As Commander takes it, such as `--subs <languages>`. */
  flag: string;
  /** What it does, for `--help`, /help and the API's document. */
  help: string;
  /** Of its field on the page. */
  label: string;
  type: ValueType<unknown>;
}

/** An option that takes a value must show one. */
export type WithExample = { type: { input: 'switch' }; example?: undefined } | { example: string };

export type ValuesOf<Table extends Record<string, Option>> = {
  [Name in keyof Table]: ReturnType<Table[Name]['type']['parse']>;
};

export const SWITCH = {
  input: 'switch',
  schema: (zod) => zod.boolean({ error: 'true or false' }),
  parse: (text) => text !== '',
  print: (isOn): string => (isOn ? 'on' : ''),
} satisfies ValueType<boolean>;

export const isSwitch = ({ type }: Option): boolean => type.input === 'switch';

/** A table's rows in order, each with its name. */
export const rowsOf = <Name extends string, Row>(table: Record<Name, Row>): (Row & { name: Name })[] =>
  (Object.keys(table) as Name[]).map((name) => ({ ...table[name], name }));

/** A schema for each option of a table. */
export function shapeOf<Table extends Record<string, Option>>(table: Table, zod: Zod): Shape<ValuesOf<Table>> {
  const schemas = Object.entries(table).map(([name, { type, help }]) => {
    const schema = type.schema(zod);
    return [name, schema.describe(schema.description ? `${help} (${schema.description})` : help)];
  });
  return Object.fromEntries(schemas);
}

type Shape<Values> = { [Name in keyof Values]: z.ZodType<Values[Name], Values[Name]> };
