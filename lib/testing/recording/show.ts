import { viewOf } from '../../contract/registry.js';
import { collectionOf, isTypedArray, tagOf } from '../../objects/built-ins.js';
import { describeOwn, isAccessor } from '../../objects/descriptors.js';
import { chainOf, classNameOf, classOf, isRootPrototype } from '../../objects/prototypes.js';
import { realOwn } from '../../objects/real-properties.js';
import { type Fn, type Key, isFunction, isObject } from '../../objects/values.js';
import { isPlatformClass } from '../../source/classes.js';

const MAX_DEPTH = 3;
const MAX_ITEMS = 6;
const MAX_CHARACTERS = 60;
/** Depth and width multiply, so a value has a bound of its own too. */
const MAX_LENGTH = 240;

const cut = (text: string, most: number): string => (text.length > most ? `${text.slice(0, most)}…` : text);

const oneLine = (text: string): string => JSON.stringify(cut(text, MAX_CHARACTERS)).slice(1, -1).replaceAll('\\"', '"');

/** A key as it would be written in an object literal. */
export function showKey(key: Key): string {
  if (typeof key === 'symbol') return `[${oneLine(key.description ?? '')}]`;
  return /^[\p{ID_Continue}$]{1,60}$/u.test(key) ? key : show(key);
}

/** A value on one short line. It runs no getter or method that the user wrote, so nothing more is recorded. */
export function show(value: unknown): string {
  return cut(showWithin(value, []), MAX_LENGTH);
}

function showWithin(value: unknown, parents: object[]): string {
  if (typeof value === 'number') return Object.is(value, -0) ? '-0' : String(value);
  if (typeof value === 'string') return `'${oneLine(value).replaceAll("'", "\\'")}'`;
  if (typeof value === 'bigint') return cut(`${value}n`, MAX_CHARACTERS);
  if (!isObject(value)) return oneLine(String(value));
  if (parents.includes(value)) return '[Circular]';
  try {
    return showObject(value, (item) => showWithin(item, [...parents, value]), parents.length >= MAX_DEPTH);
  } catch {
    // A revoked view, or somebody's Proxy, refuses to be looked at.
    return '[unreadable]';
  }
}

function showObject(object: object, showInner: (item: unknown) => string, tooDeep: boolean): string {
  const view = viewOf(object);
  const inner = view === undefined ? object : view.value;
  if (!isObject(inner)) return showInner(inner);
  if (isFunction(object)) return `[Function ${oneLine(String(object.name)) || 'anonymous'}]`;
  const name = classNameOf(object);
  switch (tagOf(inner)) {
    case 'Error':
      return `${name}(${showInner(describeOwn(object, 'message')?.value ?? '')})`;
    case 'Date':
      return `Date(${Date.prototype.toJSON.call(inner) ?? 'invalid'})`;
    case 'RegExp':
      return oneLine(RegExp.prototype.toString.call(inner));
    case 'Promise':
      return name;
  }
  const label = (usual: string): string => (name === usual ? '' : `${name} `);
  const collection = collectionOf(inner);
  if (collection !== undefined) {
    const showEntry = collection.kind === 'Map' ? showPair : ([, item]: [unknown, unknown]): string => showInner(item);
    const size = Reflect.get((collection.kind === 'Map' ? Map : Set).prototype, 'size', inner);
    return `${name} {${list(collection.entries, size, showEntry)}}`;
  }
  if (Array.isArray(object) || isTypedArray(inner)) {
    const { length } = (Array.isArray(object) ? object : inner) as ArrayLike<unknown>;
    const items = list(Array.prototype.keys.call(inner), length, (index) => showProperty(String(index)));
    return `${label('Array')}[${items}]`;
  }
  const platform = chainOf(inner).find((link) => isPlatformClass(classOf(link)) && !isRootPrototype(link));
  const { keys, count } = firstKeysOf(object);
  if (platform !== undefined && count === 0) return showPlatformObject(platform);
  return `${label('Object')}{${list(keys, count, (key) => `${showKey(key)}: ${showProperty(key)}`)}}`;

  /** A URL or a Request keeps its content in internal state, which only the members of its class can read. */
  function showPlatformObject(prototype: object): string {
    const use = (key: Key, attribute: 'value' | 'get'): unknown =>
      (realOwn(prototype, key)?.[attribute] as Fn).call(inner);
    if (Object.hasOwn(prototype, 'toString')) return `${name}(${showInner(use('toString', 'value'))})`;
    if (Object.hasOwn(prototype, 'entries')) {
      const entries = [...(use('entries', 'value') as Iterable<[unknown, unknown]>)];
      return `${name} {${list(entries, entries.length, showPair)}}`;
    }
    const getters = Object.getOwnPropertyNames(prototype).filter((key) => realOwn(prototype, key)?.get !== undefined);
    return `${name} {${list(getters, getters.length, (key) => `${key}: ${showInner(use(key, 'get'))}`)}}`;
  }

  function showPair([key, item]: [unknown, unknown]): string {
    return `${showInner(key)} => ${showInner(item)}`;
  }

  function showProperty(key: string): string {
    const descriptor = describeOwn(object, key) ?? {};
    return isAccessor(descriptor) ? '[Getter]' : showInner(descriptor.value);
  }

  function list<T>(items: Iterable<T>, count: number, showItem: (item: T) => string): string {
    if (tooDeep) return count === 0 ? '' : '…';
    const shown: string[] = [];
    for (const item of items) if (shown.push(showItem(item)) === MAX_ITEMS) break;
    const more = count === Infinity ? '… more' : `… ${count - shown.length} more`;
    return (count > shown.length ? [...shown, more] : shown).join(', ');
  }
}

/** Above this many keys, an object's keys are not counted again at each call. */
const MAX_COUNTED = 100;
const keysOfLarge = new WeakMap<object, string[]>();

/** The language lists an object's keys all at once or not at all. So the first keys of a large one are remembered. */
function firstKeysOf(object: object): { keys: string[]; count: number } {
  const known = keysOfLarge.get(object);
  if (known?.every((key) => Object.hasOwn(object, key))) return { keys: known, count: Infinity };
  const keys = Object.keys(object);
  if (keys.length > MAX_COUNTED) keysOfLarge.set(object, keys.slice(0, MAX_ITEMS + 1));
  return { keys, count: keys.length };
}

/** Values side by side, as the arguments of a call. */
export function showAll(values: unknown[]): string {
  const more = values.length - MAX_ITEMS * 2;
  return [...values.slice(0, MAX_ITEMS * 2).map(show), ...(more > 0 ? [`… ${more} more`] : [])].join(', ');
}
