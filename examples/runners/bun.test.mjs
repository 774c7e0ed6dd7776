import { afterEach, expect, mock, test } from 'bun:test';
import { createDouble, restoreDoubles } from 'selfview/testing';

afterEach(restoreDoubles);

test('charges the total', () => {
  const checkout = createDouble(
    {
      charge() {},
      place(count) {
        this.charge(count * 300);
      },
    },
    {},
    { spy: mock },
  );
  checkout.place(2);
  expect(checkout.charge).toHaveBeenCalledWith(600);
});
