// Compiled, never run, against a real mocking library.
import { mock } from 'node:test';
import { fn } from '@vitest/spy';
import axios, { type AxiosResponse } from 'axios';
import { fn as jestFn, mocked } from 'jest-mock';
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
