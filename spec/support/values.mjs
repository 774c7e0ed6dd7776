import * as counter from './counter.mjs';

/** One of each kind of value: how to make it, and a use that may change it. */
export const kinds = {
  array: [
    () => Object.assign([1], { 2: 3 }),
    (v) => [v.push(4), Array.isArray(v), 1 in v, [0].concat(v), v.map(String), JSON.stringify(v), (v.length = 2)],
  ],
  'frozen array': [
    () => Object.freeze([1, 2]),
    (v) => [Object.isFrozen(v), [...v], v.length, Reflect.set(v, 0, 5), Object.keys(v)],
  ],
  'array of functions': [() => [parseInt, Math.abs], (v) => [v.indexOf(Math.abs), v[0] === parseInt]],
  Map: [() => new Map([[1, 2]]), (v) => [v.set(3, 4) === v, v.size, [...v], [...new Map(v)], callbackGets(v)]],
  Set: [() => new Set([1]), (v) => [v.add(2) === v, v.has(2), [...v], callbackGets(v)]],
  WeakMap: [() => new WeakMap(), (v) => [v.set(Math, 1) === v, v.get(Math)]],
  WeakRef: [() => new WeakRef(Math), (v) => v.deref() === Math],
  Date: [() => new Date(0), (v) => [v.setTime(5), +v, `${v}`, JSON.stringify(v), v < new Date(9), new Date(+v)]],
  RegExp: [
    () => /a(.)/g,
    (v) => [
      v.test('ab'),
      v.lastIndex,
      'abac'.replace(v, '$1'),
      'xaby'.split(v),
      [...'ab'.matchAll(v)].length,
      `${v}`,
      new RegExp(v),
    ],
  ],
  Promise: [() => Promise.resolve(1), async (v) => [await v, await v.finally(() => {}), await Promise.all([v])]],
  Error: [() => new RangeError('no', { cause: 1 }), (v) => [`${v}`, v.cause, typeof v.stack, v instanceof RangeError]],
  Uint8Array: [
    () => Uint8Array.of(2, 1),
    (v) => [(v[0] = 259), v.sort() === v, [...v], v.length, v[9], Object.keys(v), v.subarray(1), callbackGets(v)],
  ],
  ArrayBuffer: [() => new ArrayBuffer(4), (v) => [v.byteLength, v.slice(1).byteLength]],
  DataView: [() => new DataView(new ArrayBuffer(2)), (v) => [v.setInt8(0, 5), v.getInt8(0)]],
  iterator: [() => [1, 2, 3].values(), (v) => [v.next(), v[Symbol.iterator]() === v, [...v]]],
  generator: [
    function* () {
      yield 1;
      yield 2;
    },
    (v) => [v.next(), [...v]],
  ],
  'async generator': [
    async function* () {
      yield 1;
    },
    async (v) => {
      for await (const item of v) return item;
    },
  ],
  'Intl.NumberFormat': [
    () => new Intl.NumberFormat('en'),
    (v) => [v.format(1000), [1].map(v.format), v.resolvedOptions().locale],
  ],
  URL: [
    () => new URL('https://a.test/?x=1'),
    (v) => [(v.pathname = '/b'), v.searchParams.get('x'), `${v}`, JSON.stringify(v)],
  ],
  URLSearchParams: [() => new URLSearchParams('a=1'), (v) => [v.append('b', 2), [...v], `${v}`, callbackGets(v)]],
  Headers: [() => new Headers({ a: '1' }), (v) => [v.set('b', '2'), [...v], [...new Headers(v)], callbackGets(v)]],
  Response: [
    () => new Response('[1]', { status: 201 }),
    async (v) => [v.status, await v.clone().text(), await v.json(), v.bodyUsed],
  ],
  EventTarget: [
    () => new EventTarget(),
    (v) => {
      const got = [];
      v.addEventListener('x', (e) => got.push(e.type));
      v.dispatchEvent(new Event('x'));
      return got;
    },
  ],
  AbortSignal: [() => AbortSignal.abort('why'), (v) => [v.aborted, v.reason]],
  arguments: [
    function () {
      return arguments;
    },
    (v) => [v.length, [...v]],
  ],
  function: [
    () =>
      function add(a, b) {
        return a + b;
      },
    (v) => [v(1, 2), v.call(null, 1, 1), v.bind(null, 1)(5), v.name, v.length, `${v}`, typeof v],
  ],
  'arrow function': [
    () => () => 1,
    (v) => [v(), 'prototype' in v, Reflect.ownKeys(v), attempt(() => Reflect.construct(Object, [], v))],
  ],
  class: [
    () =>
      class Point {
        x = 1;
        static of() {
          return new this();
        }
      },
    (V) => {
      class Sub extends V {}
      return [
        new V().x,
        V.of() instanceof V,
        new Sub() instanceof V,
        Sub.of() instanceof Sub,
        V.name,
        Reflect.ownKeys(V),
        attempt(V),
      ];
    },
  ],
  'built-in class': [() => Map, (V) => [new V([[1, 2]]).size, new Map() instanceof V]],
  module: [
    () => counter,
    (v) => [
      v.count - v.increment() === -1 && v.count === counter.count,
      Object.keys(v),
      v.increment === counter.increment,
      Object.isSealed(v),
    ],
  ],
  'boxed number': [() => Object(5), (v) => [v + 1, JSON.stringify(v)]],
  number: [
    () => 5,
    (v) => [v + 1, v > 4, v == 5, v.toFixed(1), `${v}`, JSON.stringify([v]), Math.max(v, 1), v.toLocaleString('en')],
  ],
  string: [
    () => 'ab',
    (v) => [v.length, v[1], [...v], v.toUpperCase(), v == 'ab', JSON.stringify(v), { ab: 1 }[v], 'a-ab'.split(v)],
  ],
  boolean: [() => false, (v) => [v == false, `${v}`, JSON.stringify(v)]],
  bigint: [() => 2n, (v) => [v * 3n, `${v}`, v.toString(2)]],
  symbol: [() => Symbol.iterator, (v) => [v.description, [][v] === [].values, v == Symbol.iterator]],
};

function callbackGets(collection) {
  const seen = [];
  collection.forEach((_value, _key, self) => seen.push(self === collection));
  return seen;
}

function attempt(action) {
  try {
    action();
    return 'worked';
  } catch (error) {
    return error.name;
  }
}
