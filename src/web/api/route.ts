import type { Context } from 'koa';
import type { z } from 'zod';
import type { Library } from '../../core/library.js';
import type { Scope, Token } from '../../storage/tokens.js';
import type { Audience } from '../../views/viewer.js';

export const API_ROOT = '/api/v1';

type Frozen<T> = T extends object ? { readonly [Key in keyof T]: Frozen<T[Key]> } : T;

/** A value that fits a response's schema. */
export type JsonOf<Schema extends z.ZodType> = Frozen<z.output<Schema>>;

export type Values<Shape extends z.ZodRawShape> = { [Key in keyof Shape]: z.output<Shape[Key]> };

/** A request whose token and parameters have been checked. */
export interface Call<Params = unknown, Query = unknown, Body = unknown> {
  readonly library: Library;
  readonly ctx: Context;
  readonly token: Token | undefined;
  /** Whether to show the public view, or all that a token may read. */
  readonly audience: Audience;
  readonly params: Params;
  readonly query: Query;
  readonly body: Body;
}

/** Anyone may read. A route that writes does not compile without a scope. */
type Guard =
  | { readonly method: 'get'; readonly scope?: Scope }
  | { readonly method: 'post' | 'put' | 'patch' | 'delete'; readonly scope: Scope };

interface Description {
  /** Below the API's root, with parameters in braces: `/records/{id}`. */
  readonly path: string;
  /** OpenAPI's `operationId`, which becomes the method's name in generated clients. */
  readonly name: string;
  readonly summary: string;
  /** Default: 200. */
  readonly status?: number;
  /** OpenAPI's `requestBody`, for a route that reads the body itself. */
  readonly streams?: object;
  /** The media types of a route that answers with text and not JSON. It sets the type itself. */
  readonly produces?: readonly string[];
}

export type Route = Guard &
  Description & {
    readonly params?: z.ZodRawShape;
    readonly query?: z.ZodRawShape;
    /** The schema of its JSON request body. */
    readonly body?: z.ZodType;
    /** A schema with `.meta({ id })` gets that name in the OpenAPI document. */
    readonly response: z.ZodType;
    handle(call: Call): Promise<unknown>;
  };

/** One declaration gives a route its checks, its types and its part of the OpenAPI document. */
export function route<
  Response extends z.ZodType,
  Params extends z.ZodRawShape = Record<never, never>,
  Query extends z.ZodRawShape = Record<never, never>,
  Body extends z.ZodType = z.ZodUndefined,
>(
  declaration: Guard &
    Description & {
      readonly params?: Params;
      readonly query?: Query;
      readonly body?: Body;
      readonly response: Response;
      handle(
        call: Call<Values<Params>, Values<Query>, z.output<Body>>,
      ): Promise<JsonOf<NoInfer<Response>>>;
    },
): Route {
  return declaration;
}

export function apiUrl({ site }: Library, path: string): string {
  return site.baseUrl + API_ROOT + path;
}
