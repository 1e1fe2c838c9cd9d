import { InputError } from '../../screening/errors.js';

/** The file is a table, but none of its columns is a statistic. It may be a matrix. */
export class NoStatisticError extends InputError {}

/** The file breaks off, or its bytes are corrupt. The reader adds how far it got. */
export class DamageError extends InputError {}

const PROBLEMS = new Map([
  ['ENOENT', 'no such file'],
  ['EACCES', 'permission denied'],
  ['EISDIR', 'it is a directory'],
  ['ENOTDIR', 'part of the path is not a directory'],
  ['ENOSPC', 'the disk is full'],
  ['EROFS', 'the file system is read-only'],
]);

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function fileProblem(error: unknown): string {
  return PROBLEMS.get(errorCode(error) ?? '') ?? messageOf(error);
}
