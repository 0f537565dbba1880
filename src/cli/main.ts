#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { BYTECODE, loadProgram, SOLVER_CODE } from './load.js';

await loadProgram(readFileSync(BYTECODE), readFileSync(SOLVER_CODE)).run(process.argv);
