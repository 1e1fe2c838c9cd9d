// Defaults that the command line and pipeline files share.

export const OUTPUT_FORMATS = ['jsonl', 'csv'] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

export const DEFAULT_SEED = 1;
export const DEFAULT_WORKERS = 1;
export const MAX_WORKERS = 64;

/** In place of a path: standard input, or standard output. */
export const STANDARD_STREAM = '-';
