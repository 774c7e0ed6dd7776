import { hidden } from '../../contract/members.js';
import { ViewError, quote } from '../../errors.js';
import { type Descriptor, describeOwn, isAccessor, unlisted } from '../../objects/descriptors.js';
import { classNameOf, findProperty } from '../../objects/prototypes.js';
import { type Fn, type Key, isFunction } from '../../objects/values.js';
import { mustKeepIdentity } from '../../routing/view-route.js';
import { fieldKeys, isMethod } from '../members.js';
import { partialOf } from '../partial.js';
import { isNativeMock } from '../recording/mocks.js';
import type { Recorder } from '../recording/recorder.js';
import { assertPart, partFor } from '../view-double.js';
import { RealMembers } from './real-members.js';

/** One key of a new instance of a class of doubles. */
interface Field {
  readonly recorder: Recorder;
  readonly instance: object;
  readonly key: Key;
  readonly own: Descriptor | undefined;
  readonly stub: Descriptor | undefined;
  /** The stub or the real method that the class of doubles has for the key. */
  readonly method: Fn | undefined;
  /** The real class has a member of this key. */
  readonly isOfClass: boolean;
  /** The instance gets the key from the class of doubles, and not from a further subclass. */
  readonly isInherited: boolean;
}

/** What the fields of an instance depend on in its class of doubles. */
export interface ClassMembers {
  readonly prototype: object;
  /** The prototype of the real class. */
  readonly original: object;
  /** The function behind each method of `prototype`: its stub, or the real one. */
  readonly methods: ReadonlyMap<Key, Fn>;
  readonly real: RealMembers;
}

/** Stubs and wraps the fields of an instance whose constructor is done. */
export function stubFields(recorder: Recorder, { methods, prototype, original, real }: ClassMembers): void {
  const { original: instance, stubs } = recorder.doubled;
  for (const key of new Set([...fieldKeys(instance), ...stubs.keys(), ...methods.keys()])) {
    const [own, stub, method] = [describeOwn(instance, key), stubs.get(key), methods.get(key)];
    const isInherited = findProperty(instance, key)?.holder === prototype;
    const next = propertyFor({ recorder, instance, key, own, stub, method, isOfClass: key in original, isInherited });
    if (method && stub && isFunction(own?.value) && !isBoundFrom(method, own.value))
      real.keepField(instance, key, own.value);
    const enumerable = own?.enumerable ?? false;
    const isDone = next === undefined || Reflect.defineProperty(instance, key, { ...next, enumerable });
    if (!isDone && own !== undefined && stub !== undefined) throw fixedField(instance, key);
  }
}

/** The own property that the instance needs. Undefined to leave the key as it is. */
function propertyFor(field: Field): Descriptor | undefined {
  const { recorder, instance, key, own, stub, method, isInherited } = field;
  if (partialOf(stub?.value) !== undefined) return partialField(instance, key, recorder);
  if (method === undefined && stub !== undefined) return isInherited ? undefined : asField(stub);
  const fn = own === undefined ? mockFor(field) : functionFor(field, own.value);
  return fn && unlisted(fn);
}

const hasMocks = ({ settings }: Recorder): boolean => settings.mocks !== undefined;

/** Under the option `spy`, each instance has its own mock for an inherited method. */
function mockFor({ recorder, key, stub, method, isInherited }: Field): Fn | undefined {
  return method && isInherited && hasMocks(recorder) ? recorder.wrap(key, method, stub !== undefined) : undefined;
}

function functionFor({ recorder, instance, key, stub, method, isOfClass }: Field, value: unknown): Fn | undefined {
  // The constructor may have given the function to a list of listeners, where it will be looked for.
  const mayBeWrapped = !mustKeepIdentity(instance, key, []);
  if (method === undefined) {
    return isMethod(instance, key, value, false) && mayBeWrapped ? recorder.wrap(key, value, false) : undefined;
  }
  // `this.save = this.save.bind(this)` has bound the method that records, and has the stub.
  const isBoundMethod = isOfClass && isBoundFrom(method, value);
  const isReplaced = isBoundMethod ? hasMocks(recorder) && mayBeWrapped : stub !== undefined;
  return isReplaced ? recorder.wrap(key, boundTo(instance, method), stub !== undefined) : undefined;
}

const isBoundFrom = (method: Fn, value: unknown): boolean => isFunction(value) && value.name === `bound ${method.name}`;

/** A field's function may be called detached. A Proxy, unlike `bind`, leaves a mock's own interface working. */
function boundTo(instance: object, fn: Fn): Fn {
  if (isNativeMock(fn)) return fn;
  return new Proxy(fn, { apply: (_, _self, args: unknown[]) => Reflect.apply(fn, instance, args) });
}

/** A stub that is no method, as a property. */
export function asField(stub: Descriptor): Descriptor {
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
