// Compiled, never run, against a real mocking library.
import { fn } from '@vitest/spy';
import { createDouble, partial } from 'selfview/testing';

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
