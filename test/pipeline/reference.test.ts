// The JSON Schema and the reference are made from the declaration of the settings.
// After changing one, write them again with: npx vitest run test/pipeline/reference --update
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { expect, it } from 'vitest';
import {
  allSettings,
  formatPath,
  formsOf,
  pipelineJsonSchema,
  schemaAt,
  settingsIn,
} from '../../src/pipeline/settings/json-schema.js';
import type { JsonSchema, Path } from '../../src/pipeline/settings/json-schema.js';
import { ROOT } from '../support/cli.js';

const MARKER = '<!-- Generated from here on by test/pipeline/reference.test.ts. -->';
const VARIABLE = { type: 'string', pattern: '\\$\\{.+\\}' };

async function expectFile(name: string, text: string) {
  const filepath = join(ROOT, name);
  const pretty = await format(text, { ...(await resolveConfig(filepath)), filepath });
  await expect(pretty).toMatchFileSnapshot(filepath);
}

/** An editor sees a file before its variables are filled in. */
function allowingVariables(schema: JsonSchema): object {
  const { description, default: usual, ...rest } = schema;
  if (schema.properties) {
    const properties = settingsIn(schema).map(([name, child]) => [name, allowingVariables(child)]);
    return { ...schema, properties: Object.fromEntries(properties) };
  }
  const forms = schema.anyOf?.map((form) => (form.properties ? allowingVariables(form) : form)) ?? [
    schema.items ? { ...rest, items: allowingVariables(schema.items as JsonSchema) } : rest,
  ];
  return { description, default: usual, anyOf: [...forms, { $ref: '#/definitions/variable' }] };
}

function rangeOf({ minimum, maximum, exclusiveMinimum, exclusiveMaximum }: JsonSchema): string {
  const bounds = Object.entries({
    '≥': minimum,
    '>': exclusiveMinimum,
    '≤': maximum,
    '<': exclusiveMaximum,
  })
    .filter(([, bound]) => Math.abs(bound as number) < Number.MAX_SAFE_INTEGER)
    .map(([sign, bound]) => ` ${sign} ${bound}`);
  return bounds.join(',');
}

function valuesOf(schema: JsonSchema): string {
  if (schema.enum) return schema.enum.map((value) => `\`${value}\``).join(', ');
  if (schema.anyOf) return schema.anyOf.map(valuesOf).join(' or ');
  const names = { string: 'text', array: 'list', object: 'section' };
  return (names[schema.type as string] ?? schema.type) + rangeOf(schema);
}

function defaultOf(path: Path, schema: JsonSchema): string {
  const required = formsOf(schemaAt(path.slice(0, -1))!).flatMap((form) => form.required ?? []);
  if (required.includes(path.at(-1) as string)) return 'required';
  if (schema.default === undefined || schema.type === 'object') return '';
  return `\`${typeof schema.default === 'string' ? schema.default : JSON.stringify(schema.default)}\``;
}

function sectionOf(path: Path): Path {
  const isSection = (length: number) =>
    length <= path.length && schemaAt(path.slice(0, length))!.properties;
  const depth = ['source', 'sink'].includes(path[0] as string) ? 2 : 1;
  return isSection(depth) ? path.slice(0, depth) : [];
}

/** The roles of `input.columns` are described with the input. */
const settings = allSettings().filter(({ path }) => !formatPath(path).startsWith('input.columns.'));

function reference(): string {
  const sections = new Map<string, string[]>();
  for (const { path, schema } of settings) {
    const section = sectionOf(path);
    const title = section.length ? `\`${formatPath(section)}\`` : 'Top level';
    if (!sections.has(title)) {
      const introduction = section.length ? `${schema.description}\n` : '';
      const header = '| Setting | Values | Default | Meaning |\n|-|-|-|-|';
      sections.set(title, [`\n### ${title}\n`, introduction, header]);
    }
    if (section.length === path.length) continue;
    const name = formatPath(path.slice(section.length)).replace('[0]', '[]');
    const cells = [`\`${name}\``, valuesOf(schema), defaultOf(path, schema), schema.description];
    sections.get(title)!.push(`| ${cells.join(' | ')} |`);
  }
  return [...sections.values()].flat().join('\n');
}

it('describes every setting', () => {
  const undescribed = settings.filter(({ schema }) => !schema.description);
  expect(undescribed.map(({ path }) => formatPath(path))).toEqual([]);
});

it('keeps the JSON Schema in step with the settings', async () => {
  const schema = {
    title: 'fdrstream pipeline',
    ...allowingVariables(pipelineJsonSchema()),
    definitions: { variable: VARIABLE },
  };
  await expectFile('schemas/pipeline.schema.json', JSON.stringify(schema));
});

it('keeps the reference in step with the settings', async () => {
  const [introduction] = readFileSync(join(ROOT, 'docs/pipeline-settings.md'), 'utf8').split(
    MARKER,
  );
  await expectFile('docs/pipeline-settings.md', `${introduction}${MARKER}\n${reference()}`);
});
