// The way into this folder. The rest of it is loaded only when a run names a spec.
import type { ApiSpecLoader } from '../runner/openapi.ts';

export const loadApiSpec: ApiSpecLoader = async (...args) =>
  (await import('./api-spec.ts')).openApiSpec(...args);
