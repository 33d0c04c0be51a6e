// The editors let you write a user and a password after `Basic` or `Digest`, and do the rest themselves.
import { Problem } from '../../model/diagnostic.ts';
import type { Entry, Field } from '../../model/parsed-file.ts';
import { literalTemplate, type Template } from '../../model/template.ts';

/** `Scheme user password` or `Scheme user:password` as `user:password`. Undefined for any other value. */
function credentialsIn(value: string): string | undefined {
  const [, user, password] = /^\S+\s+([^\s:]+)(?::|\s+)(.*)$/s.exec(value.trim()) ?? [];
  return user === undefined ? undefined : `${user}:${password}`;
}

function encodeBasic(value: string): string {
  const credentials = credentialsIn(value);
  return credentials === undefined ? value : `Basic ${Buffer.from(credentials).toString('base64')}`;
}

function computed(definition: Template, compute: (text: string) => string): Template {
  const { span } = definition;
  return {
    parts: [{ name: 'Authorization', span, context: 'text', definition, compute }],
    span,
  };
}

/** `known` is as much of the header's value as is known before the run. Returns the refusal, if there is one. */
export function addAuthorization(entry: Entry, { name, value }: Field, known: string): Problem | undefined {
  const { span } = value;
  const cloud = /^(?:AWS|COGNITO)(?=\s+\S+\s)|^(?:openid|oauth2)\b/i.exec(known)?.[0];
  if (cloud) {
    const hint = /^aws$/i.test(cloud)
      ? 'To sign the request, write # @aws-sigv4: aws:amz:REGION:SERVICE and # @user: KEY:SECRET above it.'
      : 'Fetch the token in an earlier step, and send it as Bearer {{token}}.';
    return new Problem(`signing in with ${cloud} is not supported`, { span, hint });
  }
  // A Digest header with parameters is already the answer to a challenge.
  if (/^Digest\s+(?!\w+=)/i.test(known)) {
    entry.options.push(
      { name: 'digest', value: literalTemplate('true', span) },
      { name: 'user', value: computed(value, (text) => credentialsIn(text) ?? '') },
    );
  } else entry.headers.push({ name, value: /^Basic\s/i.test(known) ? computed(value, encodeBasic) : value });
  return undefined;
}
