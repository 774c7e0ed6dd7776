// This file is CommonJS in both builds, since a static `import` would load acorn before any source is read.
import type { Parser } from 'acorn';

declare const require: (name: 'acorn') => { Parser: typeof Parser };

/** Loads the parser. */
export function loadAcorn(): typeof Parser {
  return require('acorn').Parser;
}
