import { reply } from './server.ts';

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });

export const object = (properties, required = Object.keys(properties)) => ({
  type: 'object',
  required,
  properties,
});

/** An operation that answers 200 with JSON of this schema. */
export const returning = (schema = {}, more = {}) => ({
  responses: { 200: { description: 'OK', content: { 'application/json': { schema } } } },
  ...more,
});

/** The text of an OpenAPI 3.0 document. */
export function specOf(paths, schemas = {}, more = {}) {
  const info = { title: 'Shop', version: '1' };
  return JSON.stringify({ openapi: '3.0.3', info, paths, components: { schemas }, ...more }, null, 2);
}

export const json = (status, body, headers = {}) =>
  reply(status, JSON.stringify(body), { 'Content-Type': 'application/json', ...headers });

/** The number of the first line that holds this text. */
export const lineOf = (text, part) => text.slice(0, text.indexOf(part)).split('\n').length;
