import { assertOverrides } from '../api/build.js';
import { hidden } from '../contract/members.js';
import { identityOf } from '../contract/registry.js';
import { markWrapper } from '../contract/wrapped.js';
import { ViewError, quote } from '../errors.js';
import { type Descriptor, describeOwn, isAccessor, unlisted } from '../objects/descriptors.js';
import { classNameOf, findProperty, keysAlong } from '../objects/prototypes.js';
import { cached } from '../objects/tables.js';
import { type Fn, type Key, isFunction, isObject } from '../objects/values.js';
import { NO_MEMBERS, collect, membersOf } from '../overrides/literal.js';
import { copyMetadata } from '../overrides/metadata.js';
import { extend } from '../overrides/mixin.js';
import { unshareResolver } from '../overrides/resolver.js';
import { noteLayer } from '../overrides/super.js';
import { mustKeepIdentity } from '../routing/view-route.js';
import { classesOf } from '../source/classes.js';
import { NEW, assertMember, fieldKeys, isMethod, looksMisspelt } from './members.js';
import type { DoubleSettings } from './options.js';
import { partialOf } from './partial.js';
import { type Doubled, Recorder } from './recording/recorder.js';
import { assertPart, partFor } from './view-double.js';

/** The recorder of each class of doubles, and of each of its instances. */
export const classRecorders = new WeakMap<object, Recorder>();

type Constructor = new (...args: unknown[]) => object;

/** Makes a subclass with stubs, each instance of which is a double. */
export function buildDoubleClass(Class: Fn, stubs: unknown, settings: DoubleSettings): Fn {
  assertOverrides(stubs);
  if (isFunction(stubs)) {
    const { Mixed, added } = extend(Class, stubs);
    return new DoubleClass(Class, Mixed, collect(added), settings).Subclass;
  }
  const members = isObject(stubs) ? membersOf(stubs) : NO_MEMBERS;
  const { Subclass } = new DoubleClass(Class, Class, members.descriptors, settings);
  // `super` in a stub finds the real method above this prototype, even where a view lies on the instance.
  unshareResolver(members);
  noteLayer(Subclass.prototype as object, members);
  return Subclass;
}

/** A class of doubles. Methods and their stubs are on its prototype. Fields are stubbed once a constructor is done. */
class DoubleClass implements Doubled {
  readonly Subclass: Fn;
  readonly original: object;
  readonly stubs: ReadonlyMap<Key, Descriptor>;
  readonly #recorder: Recorder;
  /** The function behind each method of the subclass: its stub, or the real one. */
  readonly #methods = new Map<Key, Fn>();
  readonly #instances = new WeakMap<object, Recorder>();
  /** The own keys that instances have had. */
  readonly #fields = new Set<Key>();

  /** `Base` is the class itself, or what a mixin made of it. */
  constructor(Class: Fn, Base: Fn, stubs: ReadonlyMap<Key, Descriptor>, settings: DoubleSettings) {
    this.original = Class.prototype as object;
    this.stubs = stubs;
    this.#recorder = new Recorder(this, settings);
    this.Subclass = this.#subclassOf(Base);
    Object.defineProperty(this.Subclass, 'name', { value: Class.name });
    copyMetadata(Class, this.Subclass);
    classRecorders.set(this.Subclass, this.#recorder);
    for (const key of new Set([...keysAlong(this.original), ...stubs.keys()])) this.#addMember(key);
  }

  /** An abstract method, or a field that a container injects, shows only in the code that uses it. */
  addedKeys(): Key[] {
    const used = classesOf(this.original).flatMap(({ code }) => code.flatMap(({ keyUse }) => [...keyUse.onThis]));
    return [NEW, ...this.#fields, ...used.filter((key) => !key.startsWith('#'))];
  }

  #subclassOf(Base: Fn): Fn {
    const { record } = this.#recorder;
    const finish = (instance: object): object => this.#finish(instance);
    // A constructor that fails has often run the real method behind a misspelt stub.
    const checkSpelling = (): void => this.#assertStubs((key) => looksMisspelt(this.original, key));
    return class extends (Base as unknown as Constructor) {
      constructor(...args: unknown[]) {
        const call = record.begin([], NEW, Base, args);
        try {
          super(...args);
          record.returned(call, finish(this));
        } catch (error) {
          record.threw(call, error);
          checkSpelling();
          throw error;
        }
      }
    } as unknown as Fn;
  }

  #addMember(key: Key): void {
    const prototype = this.Subclass.prototype as object;
    const stub = this.stubs.get(key);
    const real = findProperty(this.original, key)?.descriptor;
    const { value } = stub ?? real ?? {};
    if (isMethod(this.original, key, value, stub !== undefined)) {
      const apply = (_: Fn, self: unknown, args: unknown[]): unknown =>
        Reflect.apply(this.#recorderOf(self).wrap(key, value, stub !== undefined), self, args);
      const method = markWrapper(new Proxy(value, { apply }), value);
      for (const source of [real?.value, value]) if (isFunction(source)) copyMetadata(source, method);
      this.#methods.set(key, value);
      Object.defineProperty(prototype, key, unlisted(method));
    } else if (stub !== undefined && real !== undefined && partialOf(value) === undefined) {
      Object.defineProperty(prototype, key, { ...asField(stub), enumerable: false });
    }
  }

  /** A method may be called before its constructor is done, so an instance gets its recorder on first use. */
  #recorderOf(self: unknown): Recorder {
    const instance = identityOf(self);
    if (!isObject(instance)) return this.#recorder;
    return cached(this.#instances, instance, () => {
      const doubled = { original: instance, stubs: this.stubs, addedKeys: () => this.addedKeys() };
      return new Recorder(doubled, this.#recorder.settings, { ofClass: this.#recorder });
    });
  }

  #assertStubs(isChecked: (key: Key) => boolean = () => true): void {
    const unseen = [...this.stubs.keys()].filter((key) => !(key in this.original) && !this.#fields.has(key));
    for (const key of unseen.filter(isChecked)) assertMember(this.original, this.addedKeys(), key, 'stub');
  }

  #finish(instance: object): object {
    const recorder = this.#recorderOf(instance);
    classRecorders.set(instance, recorder);
    for (const key of fieldKeys(instance)) this.#fields.add(key);
    this.#assertStubs();
    for (const key of new Set([...fieldKeys(instance), ...this.stubs.keys(), ...this.#methods.keys()])) {
      const field = this.#fieldFor(instance, key, recorder);
      const isDefined = field === undefined || Reflect.defineProperty(instance, key, field);
      if (!isDefined && Object.hasOwn(instance, key) && this.stubs.has(key)) throw fixedField(instance, key);
    }
    recorder.assertRealMembers();
    return instance;
  }

  /** The own property that an instance needs for a key. Undefined to leave the key as it is. */
  #fieldFor(instance: object, key: Key, recorder: Recorder): Descriptor | undefined {
    const own = describeOwn(instance, key);
    const stub = this.stubs.get(key);
    const method = this.#methods.get(key);
    const enumerable = own?.enumerable ?? false;
    if (partialOf(stub?.value) !== undefined) return { ...partialField(instance, key, recorder), enumerable };
    if (method === undefined && stub !== undefined) {
      return own === undefined && key in this.original ? undefined : { ...asField(stub), enumerable };
    }
    const fn = this.#functionFor(instance, key, recorder);
    return fn && { ...unlisted(fn), enumerable };
  }

  #functionFor(instance: object, key: Key, recorder: Recorder): Fn | undefined {
    const own = describeOwn(instance, key);
    const [method, isStub] = [this.#methods.get(key), this.stubs.has(key)];
    const hasMocks = recorder.settings.makeMock !== undefined;
    if (own === undefined) {
      // The mocks of one instance are its own. A subclass of the double's class may have a method of its own.
      const isInherited = findProperty(instance, key)?.holder === this.Subclass.prototype;
      return method && hasMocks && isInherited ? recorder.wrap(key, method, isStub) : undefined;
    }
    const { value } = own;
    // The constructor may have given the function to a listener list, where it will be looked for.
    const mayBeWrapped = !mustKeepIdentity(instance, key, []);
    if (method === undefined) {
      return isMethod(instance, key, value, false) && mayBeWrapped ? recorder.wrap(key, value, false) : undefined;
    }
    // `this.save = this.save.bind(this)` has bound the method that records, and has the stub.
    const isBoundMethod = isFunction(value) && key in this.original && value.name === `bound ${method.name}`;
    const isKept = isBoundMethod ? !(hasMocks && mayBeWrapped) : !isStub;
    return isKept ? undefined : boundMock(recorder.wrap(key, method, isStub), instance);
  }
}

/** A field's function may be called detached. A Proxy, unlike `bind`, leaves a mock's own interface working. */
function boundMock(fn: Fn, instance: object): Fn {
  return new Proxy(fn, { apply: (_, _self, args: unknown[]) => Reflect.apply(fn, instance, args) });
}

function asField(stub: Descriptor): Descriptor {
  return isAccessor(stub) ? { ...stub, configurable: true } : unlisted(stub.value === hidden ? undefined : stub.value);
}

/** An accessor that gives the double of whatever the key holds. */
function partialField(instance: object, key: Key, recorder: Recorder): Descriptor {
  const real = findProperty(instance, key)?.descriptor ?? {};
  let { value } = real;
  const get = (): unknown => partFor(recorder, key, real.get === undefined ? value : real.get.call(instance));
  const set = (next: unknown): unknown => (real.set === undefined ? (value = next) : real.set.call(instance, next));
  // A container may inject the part later.
  if (get() !== undefined) assertPart(key, get());
  return { get, set, configurable: true };
}

function fixedField(instance: object, key: Key): ViewError {
  return new ViewError(
    'NOT_OVERRIDABLE',
    `Cannot stub the field ${quote(key)}: a new ${classNameOf(instance)} is frozen. Stub a method instead.`,
    key,
  );
}
