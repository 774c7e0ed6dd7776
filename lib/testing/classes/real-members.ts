import { identityOf } from '../../contract/registry.js';
import { cached } from '../../objects/tables.js';
import type { Fn, Key } from '../../objects/values.js';
import { copyMetadata } from '../../overrides/metadata.js';
import { classesOf } from '../../source/classes.js';

type Constructor = new (...args: unknown[]) => object;

/** What `super` gives in the stubs of a class of doubles: the function in the instance's own field, or the class's. */
export class RealMembers {
  readonly Class: Fn;
  /** A subclass that adds only the accessors by which `super` finds the fields. */
  readonly Base: Fn;
  readonly #fields = new Map<Key, WeakMap<object, Fn>>();

  constructor(Class: Fn) {
    this.Class = Class;
    this.Base = class extends (Class as unknown as Constructor) {} as unknown as Fn;
    Object.defineProperty(this.Base, 'name', { value: Class.name });
    copyMetadata(Class, this.Base);
  }

  /** Keeps the function of a field that a stub is about to replace. */
  keepField(instance: object, key: Key, fn: Fn): void {
    if (!this.#wrapsMethod(key)) cached(this.#fields, key, () => this.#addAccessor(key)).set(instance, fn);
  }

  /** `this.save = debounce(this.save)` has wrapped the stub itself, which would then call itself through `super`. */
  #wrapsMethod(key: Key): boolean {
    const prototype = this.Class.prototype as object;
    const uses = classesOf(prototype).flatMap(({ construction }) => construction?.valueUse ?? []);
    const isRead = uses.some(({ passedOn, asObjects }) => passedOn.has(key as string) || asObjects.has(key as string));
    return key in prototype && isRead;
  }

  #addAccessor(key: Key): WeakMap<object, Fn> {
    const [byInstance, prototype] = [new WeakMap<object, Fn>(), this.Class.prototype as object];
    function get(this: unknown): unknown {
      const instance = identityOf(this) as object;
      const field = byInstance.get(instance);
      if (field === undefined) return Reflect.get(prototype, key, this);
      return key in prototype ? withoutField(field, byInstance, instance) : field;
    }
    Object.defineProperty(this.Base.prototype, key, { get, configurable: true });
    return byInstance;
  }
}

/**
 * A helper that the source does not show may have wrapped the stub too. While the field runs, `super` is the class's.
 */
function withoutField(field: Fn, byInstance: WeakMap<object, Fn>, instance: object): Fn {
  function apply(_: Fn, self: unknown, args: unknown[]): unknown {
    byInstance.delete(instance);
    try {
      return Reflect.apply(field, self, args);
    } finally {
      byInstance.set(instance, field);
    }
  }
  return new Proxy(field, { apply });
}
