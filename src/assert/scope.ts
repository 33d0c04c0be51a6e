import type { Content } from '../model/check.ts';
import type { Exchange } from '../model/exchange.ts';
import type { Span } from '../model/source.ts';
import type { Placeholder, Template } from '../model/template.ts';
import type { Value } from '../model/value.ts';
import type { ResponseBody } from './body.ts';

/** What filters need. They also run in `set` lines, where there is no response yet. */
export interface FilterScope {
  render(template: Template): string;
  /** A placeholder's value with its type, as in `== {{count}}`. */
  valueOf(placeholder: Placeholder): Value;
  /** Declares a value as a secret. */
  hide(name: string, value: string): void;
  acceptsOlderJsonPath: boolean;
  /** JSONPath always gives a list, even of one result or none. */
  keepsJsonPathLists: boolean;
  /** A filter that takes bytes also takes text, as UTF-8. */
  acceptsTextAsBytes?: boolean;
}

/** Everything that a check or a capture can see. */
export interface CheckScope extends FilterScope {
  exchange: Exchange;
  body: ResponseBody;
  variable(name: string): Value | undefined;
  /** Whether the placeholder's value is a string of a JSON table. */
  isTableString(placeholder: Placeholder): boolean;
  readContent(content: Content): string | Buffer;
  /** Refuses a value that came from a response. */
  renderPath(template: Template): string;
  /** The full path of a schema or an `expect` file, which starts at the request file's folder. */
  locate(path: string): string;
  /** With `--update`: takes what an `expect` file should hold, in place of a comparison. */
  update?: (path: string, json: string, span: Span) => void;
  jqPath: string | undefined;
}
