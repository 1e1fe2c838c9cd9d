// zod's issues in plain words. No message repeats a value, since any value may be a secret.
import type { z } from 'zod';
import { allSettings, formatPath, schemaAt, settingsIn, typesAt } from './json-schema.js';
import type { Path } from './json-schema.js';
import { closest } from './suggest.js';

export interface Problem {
  readonly path: Path;
  readonly message: string;
  /** The fault is in the key at the end of `path`, rather than in its value. */
  readonly inKey?: boolean;
}

type Issue = z.core.$ZodIssue;

const TYPE_NAMES: Record<string, string> = {
  string: 'text',
  number: 'a number',
  integer: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a section of settings',
};

function unknownKey(parent: Path, key: string): Problem {
  const known = settingsIn(schemaAt(parent) ?? {}).map(([name]) => name);
  const near = closest(key, known);
  const elsewhere = allSettings().find(({ path }) => path.at(-1) === key);
  const meant = near ?? (elsewhere && formatPath(elsewhere.path));
  const hint = meant ? `Did you mean ${meant}?` : `The settings here are ${known.join(', ')}.`;
  // The tail of an unquoted password with a comma in it is read as a key.
  if (!meant && known.some((name) => /password|passphrase|token/.test(name))) {
    return { path: [...parent, key], inKey: true, message: `unknown setting. ${hint}` };
  }
  return { path: [...parent, key], inKey: true, message: `unknown setting "${key}". ${hint}` };
}

function wrongType(path: Path, value: unknown): string {
  if (value === undefined) return 'is missing';
  const types = typesAt(path);
  const needsQuotes = types.includes('string') && typeof value !== 'object';
  const names = types.map((type) => TYPE_NAMES[type]).join(', or ');
  return `must be ${names}${needsQuotes ? ': put it in quotes' : ''}`;
}

function outOfRange(issue: z.core.$ZodIssueTooSmall | z.core.$ZodIssueTooBig): string {
  const isText = issue.origin === 'string';
  const unit = isText ? ' characters long' : issue.origin === 'array' ? ' items long' : '';
  if (issue.code === 'too_big') {
    return `must be ${issue.inclusive ? 'at most' : 'below'} ${issue.maximum}${unit}`;
  }
  if (unit && issue.minimum === 1) return 'must not be empty';
  return `must be ${issue.inclusive ? 'at least' : 'above'} ${issue.minimum}${unit}`;
}

function notAChoice(choices: string[], value: unknown): string {
  const near = typeof value === 'string' ? closest(value, choices) : undefined;
  const fault = value === undefined ? 'is missing, and must' : 'must';
  return `${fault} be one of ${choices.join(', ')}${near ? `. Did you mean ${near}?` : ''}`;
}

function valueAt(root: unknown, path: Path): unknown {
  return path.reduce((value, key) => (value as Record<PropertyKey, unknown> | null)?.[key], root);
}

/** The issues of the one branch of a union that has the value's type. */
function matchingBranch(branches: Issue[][]): Issue[] | undefined {
  return branches.find((issues) =>
    issues.every(({ code, path }) => code !== 'invalid_type' || path.length > 0),
  );
}

export function problemsOf(issues: readonly Issue[], root: unknown, base: Path = []): Problem[] {
  return issues.flatMap((issue): Problem[] => {
    const path = [...base, ...issue.path];
    const value = valueAt(root, path);
    switch (issue.code) {
      case 'unrecognized_keys':
        return issue.keys.map((key) => unknownKey(path, key));
      case 'invalid_type':
        return [{ path, message: wrongType(path, value) }];
      case 'invalid_union': {
        const branch = matchingBranch(issue.errors);
        if (branch) return problemsOf(branch, root, path);
        return [{ path, message: wrongType(path, value) }];
      }
      case 'too_small':
      case 'too_big':
        return [{ path, message: outOfRange(issue) }];
      case 'invalid_value':
        return [{ path, message: notAChoice(issue.values.map(String), value) }];
      default:
        return [{ path, message: issue.message }];
    }
  });
}
