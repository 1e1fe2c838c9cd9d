// Apart from the schema, so that serving with the defaults does not load zod.

export const DEFAULT_HTTP_SETTINGS = {
  host: '127.0.0.1',
  port: 9464,
  metricStreams: 200,
};
