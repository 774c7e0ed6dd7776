// A program that is built together with the library. It imports little, so that the rest is shaken out.
import { createView, isView, original } from 'selfview';

class Basket {
  #prices = [10, 20];

  fee() {
    return 5;
  }

  total() {
    return this.#prices.reduce((sum, price) => sum + price, this.fee());
  }
}

const basket = new Basket();
const view = createView(basket, { fee: () => 0 });

console.log(view.total(), basket.total(), isView(view), original(view) === basket);
