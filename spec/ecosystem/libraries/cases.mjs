// Objects of real packages. In each case, `run` gets to the override only through the object's own code.
import { Temporal } from '@js-temporal/polyfill';
import { signal } from '@preact/signals-core';
import { reactive } from '@vue/reactivity';
import Ajv from 'ajv';
import { Axios } from 'axios';
import DataLoader from 'dataloader';
import express from 'express';
import i18next from 'i18next';
import Joi from 'joi';
import Keyv from 'keyv';
import { LRUCache } from 'lru-cache';
import { Minipass } from 'minipass';
import PQueue from 'p-queue';
import QuickLRU from 'quick-lru';
import { CookieJar } from 'tough-cookie';
import winston from 'winston';
import { createActor, createMachine } from 'xstate';
import { parseDocument } from 'yaml';
import { z } from 'zod';

/** Overrides that note each call to one method. */
const noting = (key) => (notes) => ({
  [key](...args) {
    notes.push(key);
    return super[key](...args);
  },
});

export const cases = {
  'ajv: a method that adds keys': {
    make: () => new Ajv(),
    overrides: noting('compile'),
    liveOnly: true,
    run: (ajv) => [ajv.validate({ type: 'number' }, 'a'), ajv.errors.length],
  },
  'axios: methods put on the prototype in a loop': {
    make: () => new Axios({ adapter: async () => ({ data: 'real', headers: {} }) }),
    overrides: () => ({
      request(config) {
        return super.request({ ...config, adapter: async () => ({ data: 'stub', headers: {} }) });
      },
    }),
    run: async (client) => (await client.get('/')).data,
  },
  'dataloader: batching on a later tick': {
    make: () => new DataLoader(async (keys) => keys),
    overrides: () => ({
      load(key) {
        return super.load(key * 2);
      },
    }),
    run: (loader) => loader.loadMany([1, 2]),
  },
  'express: a function with own methods': {
    make: () => express(),
    liveOnly: true,
    overrides: (notes) => ({
      set(...args) {
        notes.push(args);
        return express.application.set.apply(this, args);
      },
    }),
    run: (app) => app.enable('x').enabled('x'),
    state: (app) => app.get('x'),
  },
  'i18next: a bound method that returns a closure': {
    make() {
      const instance = i18next.createInstance();
      instance.init({
        lng: 'en',
        initAsync: false,
        showSupportNotice: false,
        resources: { en: { translation: { a: 'A' } } },
      });
      return instance;
    },
    overrides: () => ({
      t(key) {
        return `<${super.t(key)}>`;
      },
    }),
    run: (instance) => instance.getFixedT('en')('a'),
  },
  'joi: copies that inherit from the prototype': {
    make: () => Joi.string().required(),
    overrides: noting('clone'),
    run: (schema) => schema.min(2).max(4).validate('a').error.message,
  },
  'keyv: async methods': {
    make: () => new Keyv(),
    overrides: noting('getMany'),
    async run(store) {
      await store.set('a', 1);
      return store.get(['a']);
    },
  },
  'lru-cache: #private state and generators': {
    make: () => new LRUCache({ max: 3 }).set('a', 1),
    overrides: () => ({
      *entries() {
        yield ['z', 1];
      },
    }),
    run: (cache) => [[...cache], [...cache.keys()]],
  },
  'minipass: state under symbols': {
    make: () => new Minipass({ encoding: 'utf8' }),
    overrides: () => ({
      write(text, ...rest) {
        return super.write(`${text}!`, ...rest);
      },
    }),
    run: (stream) => stream.end('a').concat(),
  },
  "p-queue: work that outlives its promise, with lend: 'lifetime'": {
    make: () => new PQueue({ concurrency: 1 }),
    options: { lend: 'lifetime' },
    overrides: (notes) => ({
      emit(event, ...rest) {
        notes.push(event);
        return super.emit(event, ...rest);
      },
    }),
    run: (queue) => Promise.all([queue.add(async () => 1), queue.add(async () => 2), queue.onIdle()]),
  },
  'preact signals: an accessor that effects track': {
    make: () => signal(1),
    overrides: () => ({
      get value() {
        return super.value * 2;
      },
      set value(next) {
        super.value = next;
      },
    }),
    run(count) {
      const seen = [];
      count.subscribe((value) => seen.push(value));
      count.value = 2;
      return seen;
    },
  },
  'quick-lru: #private state in a subclass of Map': {
    make: () => new QuickLRU({ maxSize: 3 }).set('a', 1),
    overrides: () => ({
      *entriesAscending() {
        yield ['z', 9];
      },
    }),
    run(cache) {
      const keys = [];
      cache.forEach((_, key) => keys.push(key));
      return [keys, cache.size];
    },
  },
  'Temporal polyfill: WeakMap state behind helpers': {
    make: () => Temporal.PlainDate.from('2020-01-02'),
    overrides: () => ({
      toString() {
        return `on ${super.toString()}`;
      },
    }),
    run: (date) => [`${date}`, date.year, date.add({ days: 1 }).day],
  },
  'tough-cookie: callbacks and promises': {
    make: () => new CookieJar(),
    overrides: noting('getCookies'),
    run(jar) {
      jar.setCookieSync('a=1', 'http://a.test');
      return jar.getCookieString('http://a.test');
    },
  },
  'vue: an original that is a Proxy': {
    make: () =>
      reactive(
        new (class {
          n = 1;
          read() {
            return this.n;
          }
          step() {
            this.n++;
            return this.read();
          }
        })(),
      ),
    overrides: () => ({
      read() {
        return super.read() * 10;
      },
    }),
    run: (counter) => counter.step(),
    state: (counter) => counter.n,
  },
  'winston: children that inherit from the object': {
    make: () => winston.createLogger({ silent: true }),
    overrides: (notes) => ({
      write({ message }) {
        notes.push(message);
      },
    }),
    run(logger) {
      logger.info('a');
      logger.child({}).warn('b');
    },
  },
  'xstate: a mailbox that holds a bound method': {
    make: () => createActor(createMachine({ initial: 'a', states: { a: { on: { go: 'b' } }, b: {} } })),
    overrides: noting('update'),
    run(actor) {
      actor.start().send({ type: 'go' });
      return actor.getSnapshot().value;
    },
  },
  'yaml: toJSON': {
    make: () => parseDocument('a: 1'),
    overrides: () => ({
      toJS(options) {
        return { ...super.toJS(options), b: 2 };
      },
    }),
    run: JSON.stringify,
  },
  'zod: getters that bind a method on first use': {
    make: () => z.string(),
    overrides: noting('check'),
    run: (schema) => schema.min(2).safeParse('a').success,
  },
};
