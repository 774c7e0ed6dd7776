import assert from 'node:assert/strict';
import { afterEach, test } from 'node:test';
import { calls, createDouble, restoreDoubles } from 'selfview/testing';

afterEach(restoreDoubles);

class Checkout {
  charge() {
    throw new Error('a real card was charged');
  }
  place(count) {
    return this.charge(count * 300);
  }
}

test('charges the total', ({ mock }) => {
  const charge = mock.fn(() => 'paid');
  const checkout = createDouble(new Checkout(), { charge });
  checkout.place(2);
  assert.deepEqual(charge.mock.calls[0].arguments, [600]);
  assert.deepEqual(
    calls(checkout).map(({ key }) => key),
    ['place', 'charge'],
  );
});
