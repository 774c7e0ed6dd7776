import { tagOf, timeOf } from '../../objects/built-ins.js';
import { describeOwn, ownKeys } from '../../objects/descriptors.js';
import { nearestClassOf, prototypeOf } from '../../objects/prototypes.js';
import { isContainer } from '../../objects/search.js';
import { NO_PROTOTYPE, cached } from '../../objects/tables.js';
import { isFunction } from '../../objects/values.js';
import { isNativePromise } from '../../lending/promises.js';
import { mayHoldObject } from '../../routing/fields.js';
import { isPlatformClass } from '../../source/classes.js';
import { isClass } from '../../source/natives.js';

/** These classes of the runtime hold other objects for the program, and native code asks for none of them. */
const HOLDING = /^(?:Object|Array|Function|Map|Set|Weak\w+|Promise|EventTarget|\w*Iterator)$/;

const nativeKinds = new WeakMap<object, boolean>();

/** Whether native code takes no Proxy of an object: a date, bytes, an error, a Response. A class is left alone too. */
export function takesNoProxy(object: object): boolean {
  if (isFunction(object)) return isClass(object);
  return cached(nativeKinds, prototypeOf(object) ?? NO_PROTOTYPE, () => {
    const Class = nearestClassOf(object);
    if (isPlatformClass(Class) && !HOLDING.test(Class?.name ?? '')) return true;
    const isBytes = ArrayBuffer.isView(object) || tagOf(object).endsWith('ArrayBuffer');
    return !isContainer(object) && (isBytes || timeOf(object) !== undefined || tagOf(object) === 'Error');
  });
}

/** A native promise with no methods of its own. Any other thenable comes as a part, so that those methods work. */
export function isPlainPromise(value: unknown): value is Promise<unknown> {
  const isMethod = (member: unknown): boolean => isFunction(member) && mayHoldObject(member);
  return isNativePromise(value) && !ownKeys(value).some((key) => isMethod(describeOwn(value, key)?.value));
}

/** Whether an object is plain data, whatever it holds. A subclass of a list or a Map has methods of its own. */
export function isPlainContainer(object: object): boolean {
  if (!isContainer(object)) return false;
  const Class = nearestClassOf(prototypeOf(object));
  return Class === undefined || /^(?:Object|Array|Map|Set)$/.test(Class.name);
}
