// A checkout whose card charge is stubbed while its pricing stays real.
import { createDouble, formatCalls } from 'selfview/testing';

interface Receipt {
  paid: number;
}

class Checkout {
  #prices = new Map([
    ['eggs', 300],
    ['milk', 120],
  ]);
  #orders: Receipt[] = [];
  get orders(): number {
    return this.#orders.length;
  }
  price(item: string): number {
    return this.#prices.get(item) ?? 0;
  }
  total(items: string[]): number {
    return items.reduce((sum, item) => sum + this.price(item), 0);
  }
  charge(cents: number): Receipt {
    throw new Error(`a real card was charged ${cents} cents`);
  }
  place(items: string[]): Receipt {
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
