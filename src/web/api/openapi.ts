import { z } from 'zod';
import { VERSION } from '../../config/package.js';
import type { Library } from '../../core/library.js';
import { apiUrl, type Route } from './route.js';

type JsonSchema = z.core.JSONSchema.JSONSchema;

/** Turns schemas into JSON Schema, and collects the named ones among them. */
type Convert = (shape: z.ZodRawShape, io: 'input' | 'output') => JsonSchema;

const ERROR = z
  .object({
    error: z.object({
      status: z.int(),
      message: z.string().describe('The cause.'),
      line: z.int().optional().describe('The place, when it is in an uploaded file.'),
      parameter: z.string().optional().describe('The place, when it is in the request.'),
    }),
  })
  .meta({ id: 'Error' });

/** Tools in other languages cannot compile `\p{…}`, and would refuse the whole document for it. */
function dropUnicodePattern({ jsonSchema }: { jsonSchema: JsonSchema }): void {
  if (jsonSchema.pattern?.includes('\\p{')) delete jsonSchema.pattern;
}

function parameters(convert: Convert, place: 'path' | 'query', shape: z.ZodRawShape): object[] {
  // Only the input schema says which parameters are required; only the output one has defaults.
  const { required = [] } = convert(shape, 'input');
  const { properties = {} } = convert(shape, 'output');
  return Object.entries(properties).map(([name, property]) => {
    const { description, ...schema } = property as JsonSchema;
    return { name, in: place, required: required.includes(name), description, schema };
  });
}

function operation(convert: Convert, route: Route): object {
  // Converted as `input`, objects allow further keys, so a later release may add some.
  const body = (schema: z.ZodType, types: readonly string[] = ['application/json']): object => {
    const described = { schema: convert({ schema }, 'input').properties?.schema };
    return { content: Object.fromEntries(types.map((type) => [type, described])) };
  };
  return {
    operationId: route.name,
    summary: route.summary,
    tags: [/\w+/.exec(route.path)?.[0]],
    security: route.scope ? [{ token: [route.scope] }] : [{}, { token: [] }],
    parameters: [
      ...parameters(convert, 'path', route.params ?? {}),
      ...parameters(convert, 'query', route.query ?? {}),
    ],
    requestBody: route.body ? { required: true, ...body(route.body) } : route.streams,
    responses: {
      [route.status ?? 200]: {
        description: 'It succeeded.',
        ...body(route.response, route.produces),
      },
      default: { description: 'It failed.', ...body(ERROR) },
    },
  };
}

export function openApiDocument(
  library: Library,
  routes: readonly Route[],
): Record<string, unknown> {
  const schemas: Record<string, unknown> = {};
  const convert: Convert = (shape, io) => {
    const text = JSON.stringify(
      z.toJSONSchema(z.object(shape), { io, override: dropUnicodePattern }),
    );
    const { $defs, ...schema } = JSON.parse(
      text.replaceAll('#/$defs/', '#/components/schemas/'),
    ) as JsonSchema;
    Object.assign(schemas, $defs);
    return schema;
  };
  const paths: Record<string, Record<string, object>> = {};
  for (const route of routes) (paths[route.path] ??= {})[route.method] = operation(convert, route);
  return {
    openapi: '3.1.0',
    info: { title: 'Sheaf', version: VERSION },
    servers: [{ url: apiUrl(library, '') }],
    paths,
    components: {
      schemas,
      securitySchemes: {
        token: { type: 'http', scheme: 'bearer', description: 'From `sheaf token create`.' },
      },
    },
  };
}
