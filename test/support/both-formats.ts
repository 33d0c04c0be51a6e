/** The same request in both formats. `check` and `capture` are in the language that they share. */
export function both(url, { method = 'GET', headers = [], check, capture, body } = {}) {
  const optional = (value, ...lines) => (value === undefined ? [] : lines);
  return {
    'a.barb': [
      `#${method}^${url}`,
      ...headers.map((header) => `#${header}`),
      ...optional(check, `#?${check}`),
      ...optional(capture, `#A?${capture}`),
      ...optional(body, '', body),
    ],
    'b.hurl': [
      ...[
        `${method} ${url}`,
        ...headers,
        '[Options]',
        'location: true',
        ...optional(body, body),
        'HTTP 200',
      ].map((line) => line.replace(/\{[A-Z_]+\}/g, '{$&}')),
      ...optional(capture, '[Captures]', `B: ${capture}`),
      ...optional(check, '[Asserts]', check),
    ],
  };
}
