import type { HttpFileSettings } from '../model/settings.ts';
import { parseBoolean } from '../support/text.ts';
import type { Inputs } from './inputs.ts';

export function readHttpFileSettings(inputs: Inputs): HttpFileSettings {
  return {
    environment: inputs.text('http-environment'),
    requests: inputs.list('http-requests'),
    writes: parseBoolean(inputs.text('http-writes') ?? 'false') ?? inputs.list('http-writes'),
  };
}
