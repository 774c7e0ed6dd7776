/* global Deno */
import assert from 'node:assert/strict';
import { calls, createDouble, restoreDoubles } from 'selfview/testing';

Deno.test.afterEach(restoreDoubles);

Deno.test('charges the total', () => {
  const checkout = createDouble({
    charge() {},
    place(count) {
      this.charge(count * 300);
    },
  });
  checkout.place(2);
  assert.deepEqual(calls(checkout, 'charge')[0].args, [600]);
});
