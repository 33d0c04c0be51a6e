// What to do about a status that says more about the run's inputs than about one operation.
import type { ProblemDetails } from '../model/diagnostic.ts';
import type { Call } from '../model/exchange.ts';
import type { SchemaNode } from '../schema/node.ts';
import type { References } from '../schema/references.ts';
import { namesASecret } from '../secrets/names.ts';
import { excerpt } from '../support/text.ts';
import type { Operation } from './operations.ts';

const MAX_SCHEMES_SHOWN = 4;
export const HOW_TO_SIGN_IN =
  'Set the headers input to your credentials, or name a login file in openapi-needs.';
const CHECK_CREDENTIALS =
  'Check that the credentials in the headers input, or from the login in openapi-needs, are right and have not expired.';

function describeScheme(name: string, scheme: SchemaNode): string {
  const type = scheme.text('type');
  if (type === 'apiKey')
    return `${name} (the ${scheme.text('in') === 'query' ? 'query parameter' : scheme.text('in')} ${scheme.text('name')})`;
  if (type === 'http' || type === 'basic')
    return `${name} (HTTP ${scheme.text('scheme') ?? type} authentication)`;
  return type === undefined ? name : `${name} (${type})`;
}

function securitySchemesOf({ node }: Operation, references: References): string | undefined {
  const { root } = references;
  const defined =
    root.get('swagger') === undefined
      ? root.child('components').child('securitySchemes')
      : root.child('securityDefinitions');
  const required = (node.get('security') === undefined ? root : node)
    .child('security')
    .children()
    .flatMap((each) => each.children());
  const names = new Set((required.length > 0 ? required : defined.children()).map(({ key }) => key));
  // A scheme in the query comes last, since the headers input cannot send it.
  const isInQuery = (name: string): number => Number(defined.child(name).text('in') === 'query');
  const shown = [...names]
    .sort((left, right) => isInQuery(left) - isInQuery(right))
    .slice(0, MAX_SCHEMES_SHOWN);
  return (
    shown.map((name) => excerpt(describeScheme(name, defined.child(name)), 100)).join(' or ') || undefined
  );
}

const hasCredentials = ({ requestHeaders }: Call): boolean =>
  requestHeaders.some(({ name }) => namesASecret(name));

/** For a request that the server did not take as signed in. */
export function signInHints(call: Call, operation: Operation, references: References): ProblemDetails {
  const schemes = securitySchemesOf(operation, references);
  const advice = hasCredentials(call) ? CHECK_CREDENTIALS : HOW_TO_SIGN_IN;
  return {
    hint: schemes ? `The spec asks for ${schemes}. ${advice}` : advice,
    runHint: `${hasCredentials(call) ? 'The server refused the credentials.' : 'The requests are not signed in.'} ${advice}`,
  };
}

/** For a generated request that got a status of 400 or more. */
export function statusHints(call: Call, operation: Operation, references: References): ProblemDetails {
  const { status } = call.response;
  if (status === 401 || (status === 403 && !hasCredentials(call)))
    return signInHints(call, operation, references);
  if (status >= 500) return {};
  const accept =
    'If that is right for this operation, accept it with openapi-baseline or leave it out with openapi-exclude.';
  if (status === 403)
    return {
      hint: accept,
      runHint:
        'If your user is not meant to call these operations, accept them with openapi-baseline or leave them out with openapi-exclude.',
    };
  if (status !== 404) return { hint: accept };
  const advice = 'set openapi-base to the URL that the paths of the spec start from.';
  return {
    hint: `${accept} If every operation answers 404, ${advice}`,
    runHint: `If the API is under another path, ${advice}`,
  };
}
