import { createDouble, restoreDoubles } from 'selfview/testing';
import sinon from 'sinon';

afterEach(restoreDoubles);

class Checkout {
  charge() {
    throw new Error('a real card was charged');
  }
  place(count) {
    return this.charge(count * 300);
  }
}

it('charges the total', () => {
  const charge = sinon.stub().returns('paid');
  createDouble(new Checkout(), { charge }).place(2);
  sinon.assert.calledOnceWithExactly(charge, 600);
});
