import type { RouteConfig } from '@asteasolutions/zod-to-openapi';
import type * as z from 'zod';
import { formatBytes } from '../../utils/format.ts';
import { hidePasswords } from '../../utils/redact.ts';
import { readBody, readJson, validate } from '../http/body.ts';
import type { App, RequestContext } from '../http/context.ts';
import type { Slots } from '../http/limits.ts';
import { errorSchema } from './schemas/common.ts';

export const API_ROOT = '/api/v1';

/** A method and a path, such as `GET /tasks/{id}`. */
type Route = `${'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'} /${string}`;

interface Definition<Params, Query, Body> {
  summary: string;
  params?: Params;
  query?: Query;
  /** A JSON body. */
  body?: Body;
  /** For a body that is a file: the most bytes that it can have. */
  upload?: number;
}

interface Input<Params, Query, Body> {
  params: z.output<Params>;
  query: z.output<Query>;
  body: z.output<Body>;
  upload: Buffer;
  context: RequestContext;
}

type Handler<Params, Query, Body, Result> = (input: Input<Params, Query, Body>) => Result | Promise<Result>;

/** Adds routes to the API. One definition validates a route's requests, types its handler and describes it in OpenAPI. */
export class Endpoints {
  readonly described: RouteConfig[] = [];

  constructor(
    private readonly app: App,
    private readonly uploads: Slots,
  ) {}

  json<Params extends z.ZodObject, Query extends z.ZodObject, Body extends z.ZodType, Answer extends z.ZodType>(
    route: Route,
    definition: Definition<Params, Query, Body> & { answer: Answer },
    handle: Handler<Params, Query, Body, z.output<Answer>>,
  ): void {
    this.add(route, definition, { 'application/json': { schema: definition.answer } }, async (input) =>
      jsonResponse(await handle(input)),
    );
  }

  /** For an answer that is a file or a stream of the given media type. */
  raw<Params extends z.ZodObject, Query extends z.ZodObject, Body extends z.ZodType>(
    route: Route,
    definition: Definition<Params, Query, Body> & { type: string },
    handle: Handler<Params, Query, Body, Response>,
  ): void {
    this.add(route, definition, { [definition.type]: { schema: BINARY } }, handle);
  }

  private add<Params extends z.ZodObject, Query extends z.ZodObject, Body extends z.ZodType>(
    route: Route,
    definition: Definition<Params, Query, Body>,
    content: Content,
    handle: Handler<Params, Query, Body, Response>,
  ): void {
    const [method = '', path = ''] = route.split(' ');
    const { summary, params, query, body, upload } = definition;
    this.described.push({
      method: method.toLowerCase() as RouteConfig['method'],
      path: API_ROOT + path,
      summary,
      request: { params, query, body: describeBody(definition) },
      responses: { 200: { description: 'It worked.', content }, default: ERROR_RESPONSE },
    });
    this.app.on(method, API_ROOT + path.replace(/\{(\w+)\}/g, ':$1'), async (context) => {
      if (upload) this.uploads.take(context);
      const input = {
        context,
        params: params && validate(params, context.req.param()),
        query: query && validate(query, withoutEmpty(context.req.query())),
        body: body && (await readJson(context, body)),
        upload: upload && (await readBody(context, upload)),
      };
      return handle(input as Input<Params, Query, Body>);
    });
  }
}

/** Passwords in links are hidden, as in every other front. */
export const toJson = (value: unknown): string => hidePasswords(JSON.stringify(value));

export const jsonResponse = (value: unknown, status = 200): Response =>
  new Response(toJson(value), { status, headers: { 'content-type': 'application/json' } });

type RequestBody = NonNullable<NonNullable<RouteConfig['request']>['body']>;
type Content = RequestBody['content'];

const BINARY = { type: 'string', format: 'binary' } as const;
const ERROR_RESPONSE = { description: 'It did not work.', content: { 'application/json': { schema: errorSchema } } };

/** A form sends the fields that were left empty too. */
const withoutEmpty = (query: Record<string, string>): Record<string, string> =>
  Object.fromEntries(Object.entries(query).filter(([, value]) => value !== ''));

function describeBody({ body, upload }: Definition<unknown, unknown, z.ZodType>): RequestBody | undefined {
  if (body) return { required: !body.safeParse({}).success, content: { 'application/json': { schema: body } } };
  if (!upload) return undefined;
  const description = `The file itself, up to ${formatBytes(upload)}.`;
  return { required: true, description, content: { 'application/octet-stream': { schema: BINARY } } };
}
