import { z } from 'zod';
import { pipelineSchema } from './schema.js';

export type JsonSchema = z.core.JSONSchema.JSONSchema;
export type Path = readonly PropertyKey[];

let declared: JsonSchema | undefined;

/** The declaration of a pipeline file as plain data, which is easier to walk than zod's. */
export function pipelineJsonSchema(): JsonSchema {
  return (declared ??= z.toJSONSchema(pipelineSchema, { io: 'input', target: 'draft-7' }));
}

/** The forms that a setting may take: itself, or the branches of a union. */
export function formsOf(schema: JsonSchema): JsonSchema[] {
  return [schema, ...(schema.anyOf ?? []), ...(schema.allOf ?? [])];
}

export function settingsIn(schema: JsonSchema): [name: string, schema: JsonSchema][] {
  return formsOf(schema).flatMap((form) =>
    Object.entries((form.properties ?? {}) as Record<string, JsonSchema>),
  );
}

export function schemaAt(path: Path): JsonSchema | undefined {
  return path.reduce<JsonSchema | undefined>((schema, key) => {
    if (typeof key === 'number') return schema?.items as JsonSchema | undefined;
    return schema && settingsIn(schema).find(([name]) => name === key)?.[1];
  }, pipelineJsonSchema());
}

export function typesAt(path: Path): string[] {
  return formsOf(schemaAt(path) ?? {}).flatMap((form) => form.type ?? []);
}

/** Every setting under a schema, parents first. The items of a list stand at index 0. */
export function allSettings(
  schema: JsonSchema = pipelineJsonSchema(),
  parent: Path = [],
): { path: Path; schema: JsonSchema }[] {
  if (schema.items) return allSettings(schema.items as JsonSchema, [...parent, 0]);
  return settingsIn(schema).flatMap(([name, child]) => {
    const path = [...parent, name];
    return [{ path, schema: child }, ...allSettings(child, path)];
  });
}

export function formatPath(path: Path): string {
  return path
    .map((key, i) => (typeof key === 'number' ? `[${key}]` : `${i ? '.' : ''}${String(key)}`))
    .join('');
}
