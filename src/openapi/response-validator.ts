// Holds one response against its operation: status, required headers, media type, body.
import { Problem, type ProblemDetails } from '../model/diagnostic.ts';
import { headerValue, type Call } from '../model/exchange.ts';
import type { ResponseBody } from '../assert/body.ts';
import { JsonDocument } from '../model/json-document.ts';
import { Compiler } from '../schema/compile.ts';
import type { SchemaNode } from '../schema/node.ts';
import type { References } from '../schema/references.ts';
import { EndlessSchema, Validator } from '../schema/validator.ts';
import { withinTimeLimit } from '../model/time-limit.ts';
import { cached } from '../support/lazy.ts';
import { chooseMedia, essenceOf, isJsonType, isStreamType, type Media } from './media-types.ts';
import type { Operation } from './operations.ts';
import { chooseStatus, readResponse, statusesOf, type DocumentedResponse } from './responses.ts';

export interface Findings {
  faults: Problem[];
  warnings: Problem[];
}

/** The response under judgement, and what has been found so far. */
interface Hearing extends Findings {
  operation: Operation;
  call: Call;
}

const MAX_FLAWS_SHOWN = 3;
/** A body that is absent, or only a part of the whole. */
const WITHOUT_WHOLE_BODY = new Set([204, 205, 206, 304]);

/** The operation does not lead with a colon, since redaction would take `/token: …` for a secret and its name. */
function problemAt(
  { name }: Operation,
  node: SchemaNode,
  message: string,
  details: ProblemDetails = {},
): Problem {
  return new Problem(`${message} (${name}, ${node.place()})`, details);
}

export class ResponseValidator {
  private readonly compiler: Compiler;
  private readonly statuses = new Map<Operation, SchemaNode[]>();
  private readonly responses = new Map<Operation, Map<SchemaNode, DocumentedResponse>>();
  private readonly validators = new Map<SchemaNode, Promise<Validator>>();

  constructor(private readonly references: References) {
    this.compiler = new Compiler(references);
  }

  async judge(
    operation: Operation,
    call: Call,
    body: ResponseBody | undefined,
    fileChecksStatus: boolean,
  ): Promise<Findings> {
    const hearing: Hearing = { operation, call, faults: [], warnings: [] };
    try {
      const response = this.checkStatus(hearing, fileChecksStatus);
      if (response) this.checkHeaders(hearing, response);
      const hasBody = body && call.method !== 'HEAD' && !WITHOUT_WHOLE_BODY.has(call.response.status);
      if (response && hasBody) await this.checkContent(hearing, response, body);
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      const list = error instanceof EndlessSchema ? hearing.warnings : hearing.faults;
      list.push(new Problem(`${error.message} (${operation.name})`, { ...error.details }));
    }
    return { faults: hearing.faults, warnings: hearing.warnings };
  }

  private checkStatus(
    { operation, call, faults, warnings }: Hearing,
    fileChecksStatus: boolean,
  ): DocumentedResponse | undefined {
    const statuses = cached(this.statuses, operation, () => statusesOf(operation, this.references));
    const { status } = call.response;
    const chosen = chooseStatus(statuses, status);
    if (chosen) {
      const known = cached(this.responses, operation, () => new Map<SchemaNode, DocumentedResponse>());
      return cached(known, chosen, () => readResponse(operation, chosen, this.references));
    }
    if (statuses.length === 0) {
      warnings.push(problemAt(operation, operation.node, 'no response is documented, so none is checked'));
      return undefined;
    }
    const problem = problemAt(
      operation,
      operation.node.child('responses'),
      `the status ${status} is not documented`,
      {
        expected: statuses.map(({ key }) => key).join(', '),
        actual: String(status),
      },
    );
    (fileChecksStatus ? warnings : faults).push(problem);
    return undefined;
  }

  private checkHeaders({ operation, call, faults }: Hearing, { requiredHeaders }: DocumentedResponse): void {
    for (const header of requiredHeaders) {
      if (headerValue(call.response.headers, header.key.toLowerCase()) !== undefined) continue;
      faults.push(problemAt(operation, header, `the required header ${header.key} is missing`));
    }
  }

  private async checkContent(
    hearing: Hearing,
    response: DocumentedResponse,
    body: ResponseBody,
  ): Promise<void> {
    const { operation, call, faults } = hearing;
    const { contentType } = body;
    // Generators leave out the content wherever the code does not declare it.
    if (response.media.length === 0) return;
    const refuse = (message: string, actual: string): void => {
      const expected = response.media.map(({ type }) => type).join(', ');
      faults.push(problemAt(operation, response.node, message, { expected, actual }));
    };
    const media = chooseMedia(response.media, contentType);
    const essence = essenceOf(contentType);

    if (call.response.events === undefined && body.bytes().length === 0) {
      const isRedirect = call.response.status >= 300 && call.response.status < 400;
      const wantsJson = (media ? [media] : response.media).some((each) => this.describesJson(each));
      if (wantsJson && !isRedirect) refuse('the body is empty', 'no body');
    } else if (!media) {
      refuse(
        `the media type is not documented for status ${call.response.status}`,
        contentType || 'no Content-Type',
      );
    } else if (
      !media.schema ||
      call.response.events !== undefined ||
      isStreamType(essence) ||
      this.isFile(media.schema)
    ) {
      return;
    } else if (isJsonType(essence)) {
      await this.checkBody(hearing, media.schema, () => body.json());
    } else if (essence === 'text/html' && media.type.includes('*') && this.describesJson(media)) {
      refuse('the body is HTML, where a schema describes JSON', contentType);
    } else if (essence === 'text/plain' && this.says(media.schema, 'type', 'string')) {
      await this.checkBody(
        hearing,
        media.schema,
        () => JsonDocument.parse(JSON.stringify(body.text().trimEnd())) as JsonDocument,
      );
    }
  }

  private says(schema: SchemaNode, keyword: string, value: string): boolean {
    return this.references.follow(schema).get(keyword) === value;
  }

  private isFile(schema: SchemaNode): boolean {
    return this.says(schema, 'format', 'binary') || this.says(schema, 'type', 'file');
  }

  /** Under a wildcard a bare `type: object` is how generators describe what they do not know. */
  private describesJson({ type, schema }: Media): boolean {
    if (!schema || this.isFile(schema)) return false;
    if (isJsonType(essenceOf(type))) return true;
    const target = this.references.follow(schema);
    const hasStructure = ['properties', 'items', 'allOf', 'oneOf', 'anyOf'].some(
      (name) => target.get(name) !== undefined,
    );
    return type.includes('*') && hasStructure;
  }

  private async checkBody(
    { operation, faults, warnings }: Hearing,
    schema: SchemaNode,
    read: () => JsonDocument,
  ): Promise<void> {
    const validator = await cached(this.validators, schema, () =>
      withinTimeLimit('the schema', () => () => new Validator(this.compiler, schema)),
    );
    for (const { node, reason } of validator.schemaErrors.slice(0, MAX_FLAWS_SHOWN)) {
      warnings.push(
        problemAt(operation, node, `a rule of the schema is not checked, since ${reason}`, {
          hint: `Correct ${node.pointer()}`,
        }),
      );
    }
    let document: JsonDocument;
    try {
      document = read();
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      faults.push(problemAt(operation, schema, error.message, error.details));
      return;
    }
    const found = await validator.findFaults(document, (path, rule) => ({
      message: `${path} does not match the schema (${operation.name}, ${rule.place()})`,
      hint: `The rule is ${rule.pointer()}`,
    }));
    faults.push(...found);
  }
}
