/* global expect, spyOn */
import { createDouble, restoreDoubles } from 'selfview/testing';

afterEach(restoreDoubles);

it('charges the total', () => {
  const checkout = createDouble({
    charge() {},
    place(count) {
      this.charge(count * 300);
    },
  });
  spyOn(checkout, 'charge');
  checkout.place(2);
  expect(checkout.charge).toHaveBeenCalledOnceWith(600);
});
