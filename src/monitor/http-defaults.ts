// Apart from the schema, so that serving with the defaults does not load zod.
import type { HttpSettings } from './http-settings.js';

export const DEFAULT_HTTP_SETTINGS: HttpSettings = {
  host: '127.0.0.1',
  port: 9464,
  allowedHosts: [],
  metricStreams: 200,
};
