import { assertOverrides } from '../../api/build.js';
import { identityOf } from '../../contract/registry.js';
import { markWrapper } from '../../contract/wrapped.js';
import { ViewError, quote } from '../../errors.js';
import { type Descriptor, unlisted } from '../../objects/descriptors.js';
import { findProperty, keysAlong } from '../../objects/prototypes.js';
import { cached } from '../../objects/tables.js';
import { type Fn, type Key, isFunction, isObject } from '../../objects/values.js';
import { NO_MEMBERS, collect, membersOf } from '../../overrides/literal.js';
import { copyMetadata } from '../../overrides/metadata.js';
import { extend } from '../../overrides/mixin.js';
import { unshareResolver } from '../../overrides/resolver.js';
import { noteLayer } from '../../overrides/super.js';
import { classesOf } from '../../source/classes.js';
import { type Runner, lending } from '../loans/runners.js';
import { NEW, assertMember, copyMethodMetadata, fieldKeys, isMethod, looksMisspelt } from '../members.js';
import type { DoubleSettings } from '../options.js';
import { partialOf } from '../partial.js';
import { type Doubled, Recorder } from '../recording/recorder.js';
import { type ClassMembers, asField, stubFields } from './instance-fields.js';
import { RealMembers } from './real-members.js';

/** The recorder of each class of doubles, and of each of its instances. */
export const classRecorders = new WeakMap<object, Recorder>();

type Constructor = new (...args: unknown[]) => object;

/** Makes a subclass with stubs, each instance of which is a double. */
export function buildDoubleClass(Class: Fn, stubs: unknown, settings: DoubleSettings): Fn {
  assertOverrides(stubs);
  const real = new RealMembers(Class);
  if (isFunction(stubs)) {
    const { Mixed, added } = extend(real.Base, stubs);
    return new DoubleClass(real, Mixed, collect(added), settings).Subclass;
  }
  const members = isObject(stubs) ? membersOf(stubs) : NO_MEMBERS;
  const { Subclass } = new DoubleClass(real, Class, members.descriptors, settings);
  // `super` in a stub finds the real member, even where a view lies on the instance.
  unshareResolver(members);
  noteLayer(Subclass.prototype as object, members, real.Base.prototype as object);
  return Subclass;
}

/** A class of doubles. Methods and their stubs are on its prototype. Fields are stubbed once a constructor is done. */
class DoubleClass implements Doubled, ClassMembers {
  readonly Subclass: Fn;
  readonly real: RealMembers;
  readonly prototype: object;
  readonly original: object;
  readonly stubs: ReadonlyMap<Key, Descriptor>;
  readonly #recorder: Recorder;
  readonly methods = new Map<Key, Fn>();
  readonly #instances = new WeakMap<object, Recorder>();
  /** The own keys that instances have had. */
  readonly #fields = new Set<Key>();

  /** `Base` is the class itself, or what a mixin made of it. */
  constructor(real: RealMembers, Base: Fn, stubs: ReadonlyMap<Key, Descriptor>, settings: DoubleSettings) {
    const { Class } = real;
    this.real = real;
    this.original = Class.prototype as object;
    this.stubs = stubs;
    this.#assertNoStatics();
    this.#recorder = new Recorder(this, settings);
    this.Subclass = this.#subclassOf(Base);
    this.prototype = this.Subclass.prototype as object;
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

  #assertNoStatics(): void {
    const { Class } = this.real;
    const isStatic = (key: Key): boolean => key in Class && !(key in Function.prototype) && !(key in this.original);
    const isOfInstances = (key: Key): boolean =>
      classesOf(this.original).some(({ code }) => code.some(({ keyUse }) => keyUse.onThis.has(key as string)));
    const key = [...this.stubs.keys()].find((name) => isStatic(name) && !isOfInstances(name));
    if (key === undefined) return;
    throw new ViewError(
      'UNKNOWN_MEMBER',
      `Cannot stub ${quote(key)} for the instances of ${Class.name}: it is a static. ` +
        `Stub it with createDouble(${Class.name}, stubs, { lend: 'exclusive' }).`,
      key,
    );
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
    const { prototype } = this;
    const stub = this.stubs.get(key);
    const real = findProperty(this.original, key)?.descriptor;
    const { value } = stub ?? real ?? {};
    if (isMethod(this.original, key, value, stub !== undefined)) {
      const apply = (_: Fn, self: unknown, args: unknown[]): unknown =>
        Reflect.apply(this.#recorderOf(self).wrap(key, value, stub !== undefined), self, args);
      const method = markWrapper(new Proxy(value, { apply }), value);
      copyMethodMetadata(this.original, key, value, method);
      this.methods.set(key, value);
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
      // A sibling may hold a part itself, so each call lends the parts' stubs. The loan of one brings the others.
      const runnerFor = (key: Key): Runner | undefined => {
        const [part] = recorder.family.stubbed.values();
        return part && lending(part, key);
      };
      const doubled = { original: instance, stubs: this.stubs, addedKeys: () => this.addedKeys(), runnerFor };
      const recorder: Recorder = new Recorder(doubled, this.#recorder.settings, { ofClass: this.#recorder });
      return recorder;
    });
  }

  #assertStubs(isChecked: (key: Key) => boolean = () => true): void {
    const unseen = [...this.stubs.keys()].filter((key) => !(key in this.original) && !this.#fields.has(key));
    for (const key of unseen.filter(isChecked)) assertMember(this.original, () => this.addedKeys(), key, 'stub');
  }

  #finish(instance: object): object {
    const recorder = this.#recorderOf(instance);
    classRecorders.set(instance, recorder);
    for (const key of fieldKeys(instance)) this.#fields.add(key);
    this.#assertStubs();
    stubFields(recorder, this);
    recorder.assertRealMembers();
    return instance;
  }
}
