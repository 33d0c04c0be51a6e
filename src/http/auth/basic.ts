import type { AuthScheme } from './scheme.ts';

export function basicAuthorization(user: string): string {
  return `Basic ${Buffer.from(user.includes(':') ? user : `${user}:`).toString('base64')}`;
}

export const basic: AuthScheme = {
  firstHeaders: ({ user }) => [{ name: 'Authorization', value: basicAuthorization(user) }],
};
