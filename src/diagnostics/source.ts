import { gunzipSync } from 'node:zlib';
import { formatCount } from '../support/text.js';
import { fail } from './diagnostic.js';
import { LIMITS } from './limits.js';
import type { SourceFile, Span } from './span.js';

export type { SourceFile, Span };

/** Bytes may be in any encoding that the command line reads, and packed with gzip. */
export type Content = string | Uint8Array;

function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  // Both formats open with an ASCII character, so a zero byte gives away UTF-16 without a mark.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}

function decode(bytes: Uint8Array): string {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    // Only comments may hold more than ASCII, so the exact code page does not matter.
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

function unpacked(path: string, bytes: Uint8Array): Uint8Array {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: LIMITS.fileBytes });
  } catch (thrown) {
    const [why, hint] =
      thrown instanceof RangeError
        ? [`it unpacks to more than ${formatCount(LIMITS.fileBytes)} bytes`, 'split it, or use a smaller one']
        : [`its gzip data is damaged (${(thrown as Error).message})`, 'copy it or pack it again'];
    return fail('cannot-read', undefined, path, why, hint);
  }
}

/** Decodes a file and gives it plain line ends. */
export function sourceFile(path: string, content: Content): SourceFile {
  if (typeof content !== 'string' && !(content instanceof Uint8Array))
    throw new TypeError('it is neither text nor bytes');
  const text = typeof content === 'string' ? content : decode(unpacked(path, content));
  return { path, text: text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n') };
}

export const fileNameOf = ({ path }: SourceFile): string => path.split(/[\\/]/).at(-1)!;

/** `file:line:column` without the folder, so that outputs do not depend on where the source lies. */
export function locationOf({ file, line, column }: Span): string {
  return `${fileNameOf(file)}:${line}:${column}`;
}

/** As much of a span as stands on its first line. */
export function textAt({ file, line, column, length }: Span): string {
  return file.text.split('\n', line)[line - 1].slice(column - 1, column - 1 + length);
}

/** The place of a character by its offset in the text. */
export function spanAt(file: SourceFile, offset: number, length = 1): Span {
  const lines = file.text.slice(0, offset).split('\n');
  return { file, line: lines.length, column: [...lines.at(-1)!].length + 1, length };
}

/** For a message about a file as a whole. */
export const startOf = (file: SourceFile): Span => spanAt(file, 0);
