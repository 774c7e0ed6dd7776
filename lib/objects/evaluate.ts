/** How many pieces of code have been made. It only grows. */
let serial = 0;

/** Runs code with some names in scope. Returns undefined where the runtime makes no code from strings. */
export function evaluate(code: string, scope: Record<string, unknown>): unknown {
  // Equal sources would share V8's type feedback, and so slow each other down.
  const source = `'use strict'; /* ${serial++} */ const { ${Object.keys(scope).join(', ')} } = scope; ${code}`;
  let make: (scope: object) => unknown;
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval
    make = new Function('scope', source) as typeof make;
  } catch (error) {
    if (error instanceof SyntaxError) throw error;
    return undefined;
  }
  return make(scope);
}
