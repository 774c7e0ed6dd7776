import { DEEP } from '../../api/deep/deep.js';
import { isPlainContainer, takesNoProxy } from '../../api/deep/kinds.js';
import { membraneOf } from '../../api/deep/membrane.js';
import { asLentView } from '../../calls/lent-view.js';
import type { View } from '../../contract/level.js';
import { viewOf } from '../../contract/registry.js';
import { host } from '../../lending/host.js';
import type { Loan } from '../../lending/loan.js';
import { collectionOf } from '../../objects/built-ins.js';
import { isPlainData, prototypeOf } from '../../objects/prototypes.js';
import { realOwn } from '../../objects/real-properties.js';
import { type Key, isFunction, isObject } from '../../objects/values.js';
import { planEveryCall } from '../../routing/loan-plans.js';
import { fieldKeys } from '../members.js';
import { onChange } from './keeper.js';
import { ownScopeOf } from './runners.js';

/**
 * The doubles that share one record. A stub belongs to its object, so a call through any of them lends all that have
 * stubs. A deep double also lends each part as the object's own code reaches it, so that those calls are recorded.
 */
export class Family {
  /** The outermost double. An instance of a class of doubles is no view, and has none. */
  root: View | undefined;
  /** The parts that have stubs, a spy or mocks, by their originals. */
  readonly stubbed = new Map<object, View>();
  /** The collections whose items have been lent since the last call began. */
  #entered = new WeakSet<object>();

  get isDeep(): boolean {
    return this.root?.settings.deep !== undefined;
  }

  /** The double that has the stubs of an object. Any other value is itself. */
  doubleOf(value: unknown): unknown {
    if (!isObject(value)) return value;
    return (value === this.root?.original ? this.root : this.stubbed.get(value))?.self ?? value;
  }

  /** Lends what a call through one of the doubles needs, beside that double itself. */
  accompany(called: View, loan: Loan | undefined): void {
    this.#entered = new WeakSet();
    if (this.root !== undefined) lend(this.root, loan);
    for (const part of this.stubbed.values()) lend(part, loan);
    if (!this.isDeep) return;
    // The object may also hold a part in a private field or a closure, where no read shows that it is reached.
    for (const key of fieldKeys(called.original)) {
      const value = realOwn(called.original, key)?.value;
      if (mayHaveMethods(key, value) && !isPlainContainer(value)) lend(viewOf(called.get(key)), loan);
    }
  }

  /** Lends a part that the object's own code has read, or the parts in it if it is a collection. */
  reach(start: View, loan: Loan | undefined): void {
    const parts = [start];
    for (const part of parts) {
      const { original } = part;
      if (this.#entered.has(original)) continue;
      this.#entered.add(original);
      if (isPlainContainer(original) && membraneOf(part).isPlainData(original)) continue;
      if (!isCollection(original)) lend(part, loan);
      for (const [key, item] of isCollection(original) ? itemsOf(original) : []) {
        const level = mayHaveMethods(key, item) ? viewOf(DEEP.partOf(part, key, item)) : undefined;
        if (level !== undefined) parts.push(level);
      }
    }
    if (loan !== undefined) onChange(loan);
  }
}

const isCollection = (object: object): boolean => isPlainContainer(object) && !isPlainData(object);

function itemsOf(collection: object): [Key, unknown][] {
  const entries: Iterable<[unknown, unknown]> = Array.isArray(collection)
    ? collection.entries()
    : (collectionOf(collection)?.entries ?? []);
  return [...entries].map(([key, item], at) => [typeof key === 'string' ? key : String(at), item]);
}

/**
 * Whether a field holds an object whose methods a deep double covers. A symbol marks a library's internals, and an
 * object without a prototype is a table, such as that of an emitter's listeners. The test runner uses the globals too.
 */
export function mayHaveMethods(key: Key, value: unknown): value is object {
  if (typeof key === 'symbol' || !isObject(value) || isFunction(value) || viewOf(value) !== undefined) return false;
  const isGlobal = value === globalThis || value === host || value === Reflect.get(globalThis, 'console');
  return !isGlobal && prototypeOf(value) !== null && !takesNoProxy(value) && !('then' in value);
}

/** Under an exclusive loan there is no `loan`, since each part has an exclusive loan of its own. */
function lend(double: View | undefined, loan: Loan | undefined): void {
  if (double === undefined || loan === undefined || double.original === loan.lentView?.original) return;
  if (double.isRevoked() || ownScopeOf(double)?.suspended === false) return;
  const plan = planEveryCall(double, '');
  if (plan !== undefined && plan.keys.length > 0) loan.accompany(asLentView(double), plan.keys);
}
