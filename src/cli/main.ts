#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { BYTECODE, loadProgram } from './load.js';

await loadProgram(readFileSync(BYTECODE)).run(process.argv);
