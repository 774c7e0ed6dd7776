// Tables of behaviour give their subjects as text. Routing reads source and caches by class, so each spec needs a class
// of its own, spelt as the row has it.
import { EventEmitter } from 'node:events';
import { expect } from 'chai';
import { createView } from 'selfview';
import { withValue } from '../lending/fresh.mjs';

const PRELUDE = `
  const helper = (value) => value, store = new WeakMap(), brand = new WeakSet(), get = (object, map) => map.get(object);
  const bytecode = 'Hermes prints each body as { [bytecode] }';
  class Child { constructor(parent) { this.parent = parent; } ask() { return this.parent.a(); } }
  class Members extends Root { a() { return 'real'; } b() {} c() {} }`;

/**
 * The object that some code stands for. A program returns it. Any other code is the body of a class that inherits the
 * methods `a`, `b` and `c`.
 */
export function subjectOf(code, Root = class {}) {
  const program = /^(?:const|class|function|return) /.test(code)
    ? code
    : `return new (class extends Members { ${code} })`;
  const scope = { Root, EventEmitter };
  return new Function(...Object.keys(scope), `'use strict'; ${PRELUDE} ${program}`)(...Object.values(scope));
}

/** Such an object, and the list of the keys that loans put on it from now on. */
export function watchedSubjectOf(code) {
  const lent = new Set();
  const defineProperty = (target, key, descriptor) => {
    if (typeof key === 'string' && descriptor.get !== undefined) lent.add(key);
    return Reflect.defineProperty(target, key, descriptor);
  };
  const subject = subjectOf(code, function () {
    return new Proxy(this, { defineProperty });
  });
  return [subject, () => [...lent].sort().join('')];
}

/** Overrides for the three methods. */
export const overridesOfAll = () => ({ a: () => 'view', b() {}, c() {} });

/** Runs an action as under zone.js, which replaces `Promise`. */
export const withoutAsyncContext = (action) => withValue(globalThis, 'Promise', class extends Promise {}, action);

/** The code of the ViewError that an action throws, or 'runs'. */
export function outcomeOf(action) {
  try {
    action();
    return 'runs';
  } catch (error) {
    if (error.code === undefined) throw error;
    return error.code;
  }
}

/** Declares a spec for each row of a table whose keys are the expected answers. */
export function forEachRow(table, title, check) {
  for (const [expected, rows] of Object.entries(table)) {
    for (const row of rows) it(`${title(expected)}: ${[row].flat()[0]}`, () => check(expected, ...[row].flat()));
  }
}

/**
 * Declares a spec for each row: `[code, use, expected, options, overrides]`. `use` gets a view of the subject, and the
 * subject itself.
 */
export function forEachUse(table, make = createView) {
  for (const [title, [code, use, expected, options, overrides = overridesOfAll()]] of Object.entries(table)) {
    it(title, async () => {
      const subject = subjectOf(code);
      expect(await use(make(subject, overrides, options), subject)).to.deep.equal(expected);
    });
  }
}

/** The error that an action throws. */
export function errorOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown.');
}
