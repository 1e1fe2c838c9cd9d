#!/usr/bin/env node
// The command's entry. It is bundled apart from the program, which it loads from V8's code cache.
import { fileURLToPath } from 'node:url';
import { loadCached } from './code-cache.js';
import type * as Program from './program.js';

const path = fileURLToPath(new URL('../program/program.cjs', import.meta.url));
void (loadCached(path).exports as typeof Program).main();
