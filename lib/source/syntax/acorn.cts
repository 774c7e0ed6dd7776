// This file is CommonJS, since a static `import` would load acorn before any source is read. The build for bundlers
// has a smaller acorn in its place: see .ci/build-plugins.mjs.
import type { Parser } from 'acorn';

declare const require: (name: 'acorn') => { Parser: typeof Parser };

/** Loads the parser. */
export function loadAcorn(): typeof Parser {
  return require('acorn').Parser;
}
