// Validates one response against its operation: status, required headers, media type, body.
import type { ResponseBody } from '../assert/body.ts';
import { Problem, type ProblemDetails } from '../model/diagnostic.ts';
import { headerValue, type Call } from '../model/exchange.ts';
import { JsonDocument } from '../model/json-document.ts';
import { Compiler } from '../schema/compile.ts';
import { openApiVersion } from '../schema/dialect.ts';
import { ruleHint, type SchemaFinding } from '../schema/messages.ts';
import type { SchemaNode } from '../schema/node.ts';
import type { References } from '../schema/references.ts';
import { validateJson } from '../schema/validator.ts';
import { cached } from '../support/lazy.ts';
import { baselineLine } from './baseline-file.ts';
import { chooseMedia, essenceOf, isJsonType, isStreamType, type Media } from './media-types.ts';
import type { Operation } from './operations.ts';
import { isRedirect } from './redirects.ts';
import { chooseStatus, readResponse, statusesOf, type DocumentedResponse } from './responses.ts';
import { streamItems } from './streams.ts';

export interface Finding {
  problem: Problem;
  /** A `fatal` one fails whatever `openapi-check` says, as when the response could not be validated. */
  level: SchemaFinding['level'] | 'fatal';
  /** The line that would accept it in the baseline. */
  line?: string;
  /** The response is not the operation's answer, so it covers nothing even if this finding does not fail it. */
  isWrongAnswer?: boolean;
}

/** One response to an operation. */
export interface Received {
  operation: Operation;
  call: Call;
  /** It is absent if the response was a redirect that was followed, or a stream that was not read. */
  body?: ResponseBody;
}

const MAX_SCHEMA_ERRORS_SHOWN = 3;
/** A body that is absent, or only a part of the whole. */
const WITHOUT_WHOLE_BODY = new Set([204, 205, 206, 304]);

/** The operation does not lead with a colon, since redaction would take `/token: …` for a secret and its name. */
function problemAt(
  { name }: Operation,
  rule: SchemaNode,
  message: string,
  details: ProblemDetails = {},
): Problem {
  return new Problem(`${message} (${name})`, { hint: ruleHint(rule), cause: message, ...details });
}

export class ResponseValidator {
  private readonly compiler: Compiler;
  private readonly statuses = new Map<Operation, SchemaNode[]>();
  private readonly responses = new Map<Operation, Map<SchemaNode, DocumentedResponse>>();

  constructor(
    private readonly references: References,
    private readonly maxBodyBytes: number,
  ) {
    this.compiler = new Compiler(references);
  }

  statusesOf(operation: Operation): SchemaNode[] {
    return cached(this.statuses, operation, () => statusesOf(operation, this.references));
  }

  /** `expectsStatus` says that the request file asserts this status. */
  async validate(received: Received, expectsStatus: boolean): Promise<Finding[]> {
    const { operation, call, body } = received;
    try {
      const status = chooseStatus(this.statusesOf(operation), call.response.status);
      if (!status) return [this.undocumentedStatus(received, expectsStatus)];
      const known = cached(this.responses, operation, () => new Map<SchemaNode, DocumentedResponse>());
      const response = cached(known, status, () => readResponse(operation, status, this.references));
      // Generators leave out the content wherever the code does not declare it.
      const hasContent =
        response.media.length > 0 && call.method !== 'HEAD' && !WITHOUT_WHOLE_BODY.has(call.response.status);
      return [
        ...this.missingHeaders(received, response),
        ...(body && hasContent ? await this.validateContent(received, response, body) : []),
      ];
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      const details = { ...error.details, cause: error.message };
      return [{ problem: new Problem(`${error.message} (${operation.name})`, details), level: 'fatal' }];
    }
  }

  private undocumentedStatus({ operation, call }: Received, expectsStatus: boolean): Finding {
    const documented = this.statusesOf(operation).map(({ key }) => key);
    if (documented.length === 0) {
      const problem = problemAt(operation, operation.node, 'no response is documented, so none is validated');
      return { problem, level: 'warning' };
    }
    const { status } = call.response;
    const rule = operation.node.child('responses');
    const hint = `The spec lists ${documented.join(', ')} at ${rule.place()}.`;
    return {
      problem: problemAt(operation, rule, `the status ${status} is not documented`, { hint }),
      level: expectsStatus ? 'warning' : 'major',
      line: baselineLine.status(operation, status),
    };
  }

  private missingHeaders({ operation, call }: Received, { requiredHeaders }: DocumentedResponse): Finding[] {
    return requiredHeaders
      .filter(({ key }) => headerValue(call.response.headers, key.toLowerCase()) === undefined)
      .map((header) => ({
        problem: problemAt(operation, header, `the required header ${header.key} is missing`),
        level: 'major',
        line: baselineLine.header(operation, header.key),
      }));
  }

  private async validateContent(
    received: Received,
    response: DocumentedResponse,
    body: ResponseBody,
  ): Promise<Finding[]> {
    const { operation, call } = received;
    const { status, events } = call.response;
    const media = chooseMedia(response.media, body.contentType);
    const essence = essenceOf(body.contentType);
    const wrongBody = (message: string, line: string): Finding[] => [
      {
        problem: problemAt(operation, response.node, message),
        level: 'major',
        line,
        isWrongAnswer: essence === 'text/html',
      },
    ];

    if (events === undefined && body.bytes().length === 0) {
      const wantsJson = (media ? [media] : response.media).some((each) => this.describesJson(each));
      return wantsJson && !isRedirect(status)
        ? wrongBody('the body is empty', baselineLine.body(operation, 'empty'))
        : [];
    }
    if (!media) {
      const expected = response.media.map(({ type }) => type).join(' or ');
      const message = `expected the media type ${expected}, got ${essence || 'none'}`;
      return wrongBody(message, baselineLine.media(operation, essence));
    }
    if (isStreamType(essence)) return this.validateStream(received, media, body);
    const { schema } = media;
    if (!schema || events !== undefined || this.isFile(schema)) return [];
    if (isJsonType(essence)) return this.validateBody(operation, schema, () => body.json());
    const askedForJson = headerValue(call.requestHeaders, 'accept')?.includes('json') === true;
    if (essence === 'text/html' && (media.type.includes('*') || askedForJson) && this.hasStructure(schema))
      return wrongBody(
        'the body is HTML, where a schema describes JSON',
        baselineLine.media(operation, essence),
      );
    if (essence !== 'text/plain' || !this.says(schema, 'type', 'string')) return [];
    return this.validateBody(
      operation,
      schema,
      () => JsonDocument.parse(JSON.stringify(body.text().trimEnd())) as JsonDocument,
    );
  }

  /** Before 3.2, specs used `schema` for one item as often as for the whole stream, so it is not validated there. */
  private async validateStream(
    { operation, call }: Received,
    media: Media,
    body: ResponseBody,
  ): Promise<Finding[]> {
    const read = (): JsonDocument => streamItems(call.response, body, this.maxBodyBytes);
    const isWhole =
      call.response.events === undefined && parseFloat(openApiVersion(this.references.root) ?? '') >= 3.2;
    const { schema, itemSchema } = media;
    return [
      ...(itemSchema ? await this.validateBody(operation, itemSchema, read, 'each item') : []),
      ...(schema && isWhole && !this.says(schema, 'type', 'string')
        ? await this.validateBody(operation, schema, read)
        : []),
    ];
  }

  private says(schema: SchemaNode, keyword: string, value: string): boolean {
    return this.references.follow(schema).get(keyword) === value;
  }

  private isFile(schema: SchemaNode): boolean {
    return this.says(schema, 'format', 'binary') || this.says(schema, 'type', 'file');
  }

  /** A bare `type: object` is how generators describe what they do not know. */
  private hasStructure(schema: SchemaNode): boolean {
    const target = this.references.follow(schema);
    return ['properties', 'items', 'allOf', 'oneOf', 'anyOf'].some((name) => target.get(name) !== undefined);
  }

  private describesJson({ type, schema }: Media): boolean {
    if (!schema || this.isFile(schema)) return false;
    return isJsonType(essenceOf(type)) || (type.includes('*') && this.hasStructure(schema));
  }

  private async validateBody(
    operation: Operation,
    schema: SchemaNode,
    read: () => JsonDocument,
    target: 'whole' | 'each item' = 'whole',
  ): Promise<Finding[]> {
    let document: JsonDocument;
    try {
      document = read();
    } catch (error) {
      // Any other problem, such as a limit, means that the body could not be validated.
      if (!(error instanceof Problem) || !error.message.startsWith('the body is not')) throw error;
      const problem = problemAt(operation, schema, error.message, error.details);
      return [
        { problem, level: 'major', line: baselineLine.body(operation, 'not-json'), isWrongAnswer: true },
      ];
    }
    const { findings, schemaErrors } = await validateJson(this.compiler, schema, document, target);
    return [
      ...findings.map(({ message, cause, rule, kind, level }) => ({
        problem: problemAt(operation, rule, message, { cause }),
        level,
        line: baselineLine.schema(rule, kind),
      })),
      ...schemaErrors.slice(0, MAX_SCHEMA_ERRORS_SHOWN).map(({ node, reason }): Finding => ({
        problem: problemAt(operation, node, `a rule of the schema is not checked, since ${reason}`),
        level: 'warning',
      })),
    ];
  }
}
