import { expect } from 'chai';
import { ViewError, createView, revoke } from 'selfview';

/** Declares the same specs once for each shape. */
export function forEachShape(title, specs) {
  for (const shape of ['live', 'fixed']) {
    const view = (target, overrides, options) => createView(target, overrides, { ...options, shape });
    describe(`${title} (${shape})`, () => specs(view, shape));
  }
}

/** Expects a ViewError with a code, and returns it. */
export function refused(action, code, words = /./) {
  let error;
  try {
    action();
  } catch (thrown) {
    error = thrown;
  }
  expect(error).to.be.instanceOf(ViewError);
  expect(error.code).to.equal(code);
  expect(error.message).to.match(words);
  return error;
}

/** Expects a promise to reject with a ViewError of a code, and gives that. */
export async function rejected(promise, code, words) {
  const [{ reason }] = await Promise.allSettled([promise]);
  return refused(
    () => {
      throw reason;
    },
    code,
    words,
  );
}

/** All that reflection tells of an object. */
export const shapeOf = (object) => [
  Object.getPrototypeOf(object),
  Reflect.ownKeys(object),
  Object.getOwnPropertyDescriptors(object),
];

/** Expects an object to have the very prototype, keys and descriptors of another. */
export function expectShape(object, model) {
  expect(Object.getPrototypeOf(object)).to.equal(Object.getPrototypeOf(model));
  expect(shapeOf(object).slice(1)).to.deep.equal(shapeOf(model).slice(1));
}

export const sleep = (ms = 0) => new Promise((done) => setTimeout(done, ms));

/** False in a browser. */
export const hasAsyncContext = globalThis.process?.getBuiltinModule !== undefined;

/** Reads often enough for a live view to take its shortcuts. */
export function warm(read) {
  for (let count = 0; count < 20; count++) read();
}

export const isWorkerd = globalThis.navigator?.userAgent === 'Cloudflare-Workers';

/** Only Node tells whether a call has left work behind. Elsewhere a double keeps its loan until it is revoked. */
export function endLoanIfKept(double) {
  if (globalThis.Bun ?? globalThis.Deno ?? isWorkerd) revoke(double);
}
