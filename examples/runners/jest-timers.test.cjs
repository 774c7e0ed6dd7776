/* global expect, jest */
const { createDouble, restoreDoubles } = require('selfview/testing');

afterEach(restoreDoubles);

class Search {
  #timer;
  load() {
    throw new Error('a real request was made');
  }
  type(text) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.load(text), 500);
  }
}

test('loads once the typing stops', () => {
  jest.useFakeTimers();
  const search = createDouble(new Search(), { load() {} }, { spy: jest.fn });
  for (const text of ['e', 'egg']) search.type(text);
  jest.advanceTimersByTime(500);
  expect(search.load.mock.calls).toEqual([['egg']]);
});
