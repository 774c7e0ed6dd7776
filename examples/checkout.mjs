// A checkout whose card charge is stubbed while its pricing stays real.
import { createDouble, formatCalls } from 'selfview/testing';

class Checkout {
  #prices = new Map([['eggs', 300], ['milk', 120]]);
  #orders = [];
  get orders() { return this.#orders.length; }
  price(item) { return this.#prices.get(item); }
  total(items) { return items.reduce((sum, item) => sum + this.price(item), 0); }
  charge(cents) { throw new Error(`a real card was charged ${cents} cents`); }
  place(items) {
    const receipt = this.charge(this.total(items));
    this.#orders.push(receipt);
    return receipt;
  }
}

const checkout = new Checkout();
const double = createDouble(checkout, { charge: (cents) => ({ paid: cents }) });

double.place(['eggs', 'milk']);
console.log(formatCalls(double));
console.log(`Orders in the real checkout: ${checkout.orders}`);
