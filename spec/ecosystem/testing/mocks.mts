// Compiled, never run, against a real mocking library.
import { mock } from 'node:test';
import { fn } from '@vitest/spy';
import axios, { type AxiosResponse } from 'axios';
import Conf from 'conf';
import { fn as jestFn, mocked } from 'jest-mock';
import pg from 'pg';
import { createDouble, doubleClass, partial } from 'selfview/testing';
import { vi } from 'vitest';

class Repo {
  api = { get: (path: string) => path };
  find(id: number): string {
    return `${id}`;
  }
  async save(): Promise<number> {
    return 1;
  }
}

const double = createDouble(new Repo(), { find: fn(), save: fn().mockResolvedValue(1), api: partial({ get: fn() }) });
for (const mock of [double.find, double.save, double.api.get]) mock.mockClear();
// @ts-expect-error a mock with a type must fit
createDouble(new Repo(), { find: fn(() => 5) });

for (const spy of [vi.fn, jestFn, mock.fn]) {
  vi.mocked(createDouble(new Repo(), {}, { spy }).find).mockReturnValueOnce('1');
  mocked(new (doubleClass(Repo, {}, { spy }))().find).mockReturnValueOnce('1');
}
new (doubleClass(Repo, { find: fn() }))().find.mockClear();

createDouble(axios.create(), { get: async () => ({ data: 1 }) as AxiosResponse });

const pool = new pg.Pool();
createDouble(pool, { query: async () => ({ rows: [] }) });
createDouble(pool, { query: async () => ({ rows: [{ id: 1 }], rowCount: 1, command: '', oid: 0, fields: [] }) });
createDouble(pool, {
  query: async (text: string) => ({ rows: [{ text }], rowCount: 1, command: '', oid: 0, fields: [] }),
});
createDouble(pool, { query: vi.fn() }).query.mockClear();
createDouble(pool, { query: vi.fn(async () => ({ rows: [] })) });
createDouble(pool, { query: vi.fn().mockResolvedValue({ rows: [] }) });
createDouble(pool, { query: jestFn() });
doubleClass(pg.Pool, { query: vi.fn() });
createDouble({ pool }, { pool: partial({ query: vi.fn() }) });
createDouble({ pool }, { pool: partial({ query: async () => ({ rows: [] }) }) });
// @ts-expect-error no overload gives a number
createDouble(pool, { query: () => 1 });
// @ts-expect-error a result has no such key
createDouble(pool, { query: async () => ({ rosw: [] }) });

declare const conf: Conf<{ count: number }>;
createDouble(conf, { get: (): number => 1 });
doubleClass(Conf, { get: (key: string) => key.length });
