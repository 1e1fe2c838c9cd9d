import { z } from 'zod';
import { DEFAULT_HTTP_SETTINGS as DEFAULTS } from './http-defaults.js';

export const httpSettingsSchema = z.strictObject({
  host: z
    .string()
    .min(1)
    .default(DEFAULTS.host)
    .describe('The address to listen on. 0.0.0.0 lets other machines connect.'),
  port: z
    .int()
    .min(0)
    .max(65_535)
    .default(DEFAULTS.port)
    .describe('The port of the page, the metrics and the probes. 0 takes any free port.'),
  token: z
    .string()
    .regex(/^[!-~]+$/, 'must be one or more visible ASCII characters, with no spaces')
    .optional()
    .describe('A secret that the page and /metrics then require. The probes stay open.'),
  allowedHosts: z
    .array(z.string().regex(/^[\w.-]+$/, 'must be a host name, with no scheme or port'))
    .default([])
    .describe('The host names under which the page is reached, such as that of a proxy.'),
  metricStreams: z
    .int()
    .min(0)
    .max(10_000)
    .default(DEFAULTS.metricStreams)
    .describe('How many streams get their own label in /metrics. The rest are counted together.'),
});

export type HttpSettings = z.output<typeof httpSettingsSchema>;
