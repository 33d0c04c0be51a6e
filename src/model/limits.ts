export const MAX_FILE_BYTES = 16 * 2 ** 20;
export const MAX_FILES = 50_000;
export const MAX_JSON_DEPTH = 1000;
export const MAX_FILTER_MS = 10_000;
export const MAX_HEADER_BYTES = 300 * 2 ** 10;
export const MAX_RETRY_AFTER_MS = 60_000;
