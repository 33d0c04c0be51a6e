import { createHash } from 'node:crypto';
import aws4 from 'aws4';
import { Problem } from '../../model/diagnostic.ts';
import { headerValue, type Header } from '../../model/exchange.ts';
import { splitOnce } from '../../support/text.ts';
import { headersToText } from '../header-bytes.ts';
import type { AuthInput, AuthScheme } from './scheme.ts';

const SIGNED_HEADERS = /^(?:host|content-type|x-amz-.*)$/i;
const missingUserError = 'aws-sigv4 needs the option user, as ACCESS_KEY_ID:SECRET_ACCESS_KEY';

/** The option's value is curl's `aws:amz[:region[:service]]`. */
function sign({ user, request, options }: AuthInput): Header[] {
  const [provider = '', , region, service] = options['aws-sigv4']?.split(':') ?? [];
  if (provider.toLowerCase() !== 'aws')
    throw new Problem(`aws-sigv4 signs only for the provider aws, not ${provider}`);
  const [accessKeyId, secretAccessKey] = splitOnce(user, ':');
  if (!secretAccessKey) throw new Problem(missingUserError);
  const { url, method, path, body } = request;
  const signed = headersToText(request.headers).filter(({ name }) => SIGNED_HEADERS.test(name));
  const headers = Object.fromEntries(signed.map(({ name, value }) => [name, value]));
  const signer = new aws4.RequestSigner(
    { host: url.hostname, method, path, headers, region, service, body, doNotModifyHeaders: true },
    { accessKeyId, secretAccessKey },
  );
  const required = [{ name: 'X-Amz-Date', value: signer.getDateTime() }];
  if (signer.service === 's3') {
    const hash = createHash('sha256').update(body ?? '');
    required.push({ name: 'X-Amz-Content-Sha256', value: hash.digest('hex') });
  }
  const missing = required.filter(({ name }) => headerValue(signed, name.toLowerCase()) === undefined);
  for (const { name, value } of missing) (signer.request.headers as Record<string, string>)[name] = value;
  return [{ name: 'Authorization', value: String(signer.sign().headers?.Authorization) }, ...missing];
}

export const scheme: AuthScheme = { firstHeaders: sign, missingUserError };
