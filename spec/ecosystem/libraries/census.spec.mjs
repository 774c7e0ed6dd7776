// Every method of a class is overridden with one that counts and passes through. A view must count what a subclass does.
import { setTimeout as sleep } from 'node:timers/promises';
import { QueryClient } from '@tanstack/query-core';
import Ajv from 'ajv';
import { Axios } from 'axios';
import Bottleneck from 'bottleneck';
import { expect } from 'chai';
import { Command } from 'commander';
import DataLoader from 'dataloader';
import Graph from 'graphology';
import Keyv from 'keyv';
import { LRUCache } from 'lru-cache';
import MagicString from 'magic-string';
import MarkdownIt from 'markdown-it';
import { Minipass } from 'minipass';
import MiniSearch from 'minisearch';
import postcss from 'postcss';
import QuickLRU from 'quick-lru';
import { ReplaySubject } from 'rxjs';
import { createView, revoke } from 'selfview';
import { Object3D } from 'three';
import { CookieJar } from 'tough-cookie';
import { Document } from 'yaml';

/** For each package: a class, its arguments, some work, and why a default view cannot be exact, if it cannot. */
const packages = {
  ajv: [
    Ajv,
    [],
    (ajv) => [
      ajv.addSchema({ type: 'number' }, 'n').validate({ items: { $ref: 'n' }, type: 'array' }, ['a']),
      ajv.errorsText(),
    ],
  ],
  axios: [
    Axios,
    [{ adapter: async ({ url }) => ({ data: url, headers: {} }) }],
    async (client) => [(await client.get('/a')).data, (await client.post('/b', '')).data],
  ],
  bottleneck: [
    Bottleneck,
    [{ maxConcurrent: 1 }],
    async (limiter) => [await Promise.all([1, 2].map((n) => limiter.schedule(async () => n))), await limiter.stop()],
    'a shared queue',
  ],
  commander: [
    Command,
    [],
    (program) => {
      const seen = [];
      program
        .exitOverride()
        .option('-v')
        .command('run <what>')
        .action((what) => {
          seen.push(what);
        });
      return [program.parse(['-v', 'run', 'far'], { from: 'user' }).opts(), seen, program.helpInformation()];
    },
  ],
  dataloader: [
    DataLoader,
    [async (keys) => keys],
    async (loader) => [await loader.prime(3, 9).loadMany([1, 2, 3]), await loader.clear(3).load(3)],
  ],
  graphology: [
    Graph,
    [],
    (graph) => {
      graph.mergeEdge('a', 'b');
      graph.import({ nodes: [{ key: 'c' }], edges: [{ source: 'b', target: 'c' }] });
      graph.dropNode('a');
      return [graph.nodes(), graph.neighbors('b'), graph.size];
    },
  ],
  keyv: [
    Keyv,
    [],
    async (store) => [
      await store.set('a', 1),
      await store.get(['a', 'b']),
      await store.delete('a'),
      await store.has('a'),
    ],
  ],
  'lru-cache': [
    LRUCache,
    [{ max: 2, fetchMethod: async (key) => key }],
    async (cache) => [await cache.set('a', 1).fetch('b'), cache.load(cache.dump()), [...cache]],
  ],
  'magic-string': [
    MagicString,
    [' one two '],
    (text) => text.overwrite(1, 4, 'ONE').replace('two', '2').trim().indent().toString(),
  ],
  'markdown-it': [
    MarkdownIt,
    [],
    (markdown) =>
      markdown
        .use((self) => self.disable('emphasis'))
        .set({ breaks: true })
        .render('*a*\nb'),
  ],
  minipass: [
    Minipass,
    [{ encoding: 'utf8' }],
    (stream) => {
      stream.write('a');
      return stream.end('b').concat();
    },
  ],
  minisearch: [
    MiniSearch,
    [{ fields: ['text'] }],
    (index) => {
      index.addAll([
        { id: 1, text: 'egg' },
        { id: 2, text: 'eggs' },
      ]);
      index.replace({ id: 1, text: 'ham' });
      return index.search('egg', { prefix: true }).map(({ id }) => id);
    },
  ],
  postcss: [
    postcss.Rule,
    [{ selector: 'a' }],
    (rule) => {
      const root = postcss.parse('b {} c {}');
      rule.append({ prop: 'top', value: '0' }).walkDecls('top', (declaration) => {
        declaration.cloneAfter({ prop: 'left' });
      });
      return [rule.toString(), root.toString(), rule.removeAll().nodes.length];
    },
  ],
  'query-core': [
    QueryClient,
    [{ defaultOptions: { queries: { gcTime: Infinity } } }],
    async (client) => [
      await client.ensureQueryData({ queryKey: ['a'], queryFn: () => 1 }),
      client.setQueryData(['a'], 2),
      await client.invalidateQueries(),
    ],
  ],
  'quick-lru': [
    QuickLRU,
    [{ maxSize: 2 }],
    (cache) => [cache.set('a', 1).set('b', 2).set('c', 3).get('b'), [...cache.keys()], cache.resize(5)],
  ],
  rxjs: [
    ReplaySubject,
    [2],
    (subject) => {
      const seen = [];
      subject.next(1);
      subject.asObservable().subscribe((value) => seen.push(value));
      subject.next(2);
      subject.complete();
      return seen;
    },
  ],
  three: [
    Object3D,
    [],
    (node) => {
      const kid = new Object3D();
      node.add(kid, new Object3D()).translateX(2).rotateY(1).updateMatrixWorld();
      kid.removeFromParent();
      return [node.children.length, node.matrixWorld.elements];
    },
    'a child that is called directly',
  ],
  'tough-cookie': [
    CookieJar,
    [],
    async (jar) => {
      await jar.setCookie('a=1', 'http://a.test');
      return jar.getCookieString('http://a.test');
    },
  ],
  yaml: [
    Document,
    [{ a: [1] }],
    (document) => {
      document.addIn(['a'], document.createNode(2));
      document.setIn(['b'], 3);
      return [`${document}`, document.toJSON()];
    },
  ],
};

function methodsOf(Class) {
  const names = new Set();
  for (let link = Class.prototype; link !== Object.prototype; link = Object.getPrototypeOf(link))
    Object.getOwnPropertyNames(link).forEach((name) => names.add(name));
  const nearest = (link, name) =>
    Object.getOwnPropertyDescriptor(link, name) ?? nearest(Object.getPrototypeOf(link), name);
  return [...names].filter(
    (name) => name !== 'constructor' && typeof nearest(Class.prototype, name).value === 'function',
  );
}

async function census([Class, args, work], lend) {
  const counts = {};
  let subject;
  const tally = (name, self) => {
    if (self === subject) counts[name] = (counts[name] ?? 0) + 1;
  };
  const members = methodsOf(Class)
    .map((name) => JSON.stringify(name))
    .map((name) => `${name}(...args) { tally(${name}, this); return super[${name}](...args); }`);
  const mixin = new Function('tally', `return (Base) => class extends Base { ${members.join('\n')} }`)(tally);
  const Subclass = mixin(Class);
  // Copies that an object makes of itself are not counted.
  Subclass.prototype.constructor = Class;
  subject = lend === undefined ? new Subclass(...args) : createView(new Class(...args), mixin, { lend });
  const result = await work(subject);
  await sleep();
  if (lend !== undefined) revoke(subject);
  return { result, counts };
}

describe('a view that overrides every method', () => {
  for (const [name, plan] of Object.entries(packages)) {
    for (const lend of plan[3] === undefined ? ['call', 'exclusive'] : ['exclusive']) {
      it(`of ${name} gets the calls that a subclass gets, with lend: '${lend}'`, async () => {
        const expected = await census(plan);
        expect(Object.keys(expected.counts)).to.have.length.above(1);
        expect(await census(plan, lend)).to.deep.equal(expected);
      });
    }
  }
});
