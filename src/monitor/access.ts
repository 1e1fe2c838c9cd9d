import { createHash, timingSafeEqual } from 'node:crypto';
import { isIP } from 'node:net';

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Prometheus sends a bearer token. A browser asks its user, and sends it as a password. */
function presentedToken(authorization: string): string {
  const [, scheme = '', credentials = ''] = /^(\w+) +(\S+)$/.exec(authorization) ?? [];
  if (scheme.toLowerCase() === 'bearer') return credentials;
  if (scheme.toLowerCase() !== 'basic') return '';
  const pair = Buffer.from(credentials, 'base64').toString();
  return pair.slice(pair.indexOf(':') + 1);
}

/** Compares digests, so that the time taken tells neither the token's text nor its length. */
export function holdsToken(authorization: string | undefined, token: string): boolean {
  const presented = presentedToken(authorization ?? '');
  return timingSafeEqual(digest(presented), digest(token)) && presented !== '';
}

export function isLoopback(address: string): boolean {
  return address === '::1' || /^(::ffff:)?127\./.test(address);
}

/**
 * A web site can point its own name at this machine and so read the page through a visitor's
 * browser (DNS rebinding). It cannot make the browser send `localhost` or an address as the Host.
 */
export function isKnownHost(header: string | undefined, names: readonly string[]): boolean {
  if (header === undefined) return true;
  const host = header
    .toLowerCase()
    .replace(/:\d*$/, '')
    .replace(/^\[(.*)\]$/, '$1');
  return isIP(host) !== 0 || ['localhost', ...names].some((name) => name.toLowerCase() === host);
}
