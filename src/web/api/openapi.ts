import { OpenAPIRegistry, OpenApiGeneratorV31, type RouteConfig } from '@asteasolutions/zod-to-openapi';

export function openApiDocument(routes: RouteConfig[]): { openapi: string } {
  const registry = new OpenAPIRegistry();
  registry.registerComponent('securitySchemes', 'token', { type: 'http', scheme: 'bearer' });
  for (const route of routes) registry.registerPath(route);
  return new OpenApiGeneratorV31(registry.definitions).generateDocument({
    openapi: '3.1.0',
    info: { title: 'autodl', version: '1', description: 'Times are Unix seconds, and sizes are bytes.' },
    // Relative to this document, so that it holds under a sub-path too.
    servers: [{ url: '../..' }],
    security: [{ token: [] }],
  });
}
