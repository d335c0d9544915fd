import { keysLines, typeLine, type Direction } from '../pins.js';

interface Reading {
  direction: Direction;
  /** Hears of each named schema, which is not entered. */
  onNamed?: (name: string) => void;
}

/** A JSON Schema as lines. Keys that `defaults` fills in are not needed from the caller. */
export function schemaLines(
  place: string,
  schema: any,
  reading: Reading,
  defaults?: any,
): string[] {
  const { direction, onNamed } = reading;
  const line = (type: string) => typeLine(place, direction, type);
  if (schema.$ref) {
    const name = schema.$ref.split('/').at(-1);
    onNamed?.(name);
    return [line(name)];
  }
  const members = schema.anyOf ?? schema.oneOf ?? schema.allOf;
  if (members) return members.flatMap((one: any) => schemaLines(place, one, reading, defaults));
  const values = schema.enum ?? ('const' in schema ? [schema.const] : undefined);
  if (values) return values.map((value: unknown) => line(JSON.stringify(value)));

  const { type = 'anything', properties, required = [], items, additionalProperties } = schema;
  const lines = [type].flat().map(line);
  if (items) lines.push(...schemaLines(`${place}[]`, items, reading));
  if (additionalProperties) lines.push(...schemaLines(`${place}.*`, additionalProperties, reading));
  if (properties) {
    const needed = required.filter((key: string) => defaults?.[key] === undefined);
    lines.push(...keysLines(place, direction, needed));
    for (const [key, value] of Object.entries(properties))
      lines.push(...schemaLines(`${place}.${key}`, value, reading, defaults?.[key]));
  }
  return lines;
}

export function openApiLines({ paths, components }: any): string[] {
  const lines: string[] = [];
  const seen = new Set<string>();
  function add(place: string, schema: unknown, direction: Direction) {
    const onNamed = (name: string) => {
      if (seen.has(`${direction} ${name}`)) return;
      seen.add(`${direction} ${name}`);
      add(name, components.schemas[name], direction);
    };
    lines.push(...schemaLines(place, schema ?? {}, { direction, onNamed }));
  }
  function addBodies(place: string, { content = {} }: any = {}, direction: Direction) {
    for (const [type, { schema }] of Object.entries<any>(content))
      add(type === 'application/json' ? place : `${place}(${type})`, schema, direction);
  }
  for (const [path, methods] of Object.entries<any>(paths)) {
    for (const [method, operation] of Object.entries<any>(methods)) {
      const route = `${method.toUpperCase()} ${path}`;
      lines.push(`${route} is named ${operation.operationId}`);
      for (const { token = ['none'] } of operation.security)
        for (const scope of token) lines.push(`${route} admits the scope ${scope}`);
      const query = operation.parameters.filter((one: any) => one.in === 'query');
      const required = query.filter((one: any) => one.required).map((one: any) => one.name);
      lines.push(...keysLines(`${route} query`, 'in', required));
      for (const { name, schema } of query) add(`${route} query.${name}`, schema, 'in');
      addBodies(`${route} body`, operation.requestBody, 'in');
      for (const [status, response] of Object.entries(operation.responses))
        addBodies(`${route} ${status}`, response, 'out');
    }
  }
  return lines;
}

/** The keys and types of one JSON value. */
export function valueLines(place: string, value: unknown): string[] {
  if (Array.isArray(value))
    return [`${place}: array`, ...value.flatMap((one) => valueLines(`${place}[]`, one))];
  if (value === null || typeof value !== 'object')
    return [`${place}: ${value === null ? 'null' : typeof value}`];
  const entries = Object.entries(value);
  return [
    `${place}: object`,
    ...entries.flatMap(([key, one]) => valueLines(`${place}.${key}`, one)),
  ];
}
