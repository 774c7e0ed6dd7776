// A basket of eggs, Bob's view of it, and a forwarding proxy for comparison.
import { createView } from 'selfview';

class Basket {
  eggs = 3;
  hello(): string {
    return `hello, you have ${this.eggs} eggs`;
  }
  meeting(): string {
    return `${this.hello()}; goodbye`;
  }
}

const basket = new Basket();
const forBob = {
  hello(this: Basket): string {
    return `hello Bob, you have ${this.eggs} eggs`;
  },
};
const view = createView(basket, forBob);
const proxy = new Proxy(basket, {
  get(target, key) {
    const value: unknown = Reflect.get(Object.hasOwn(forBob, key) ? forBob : target, key);
    return typeof value === 'function' ? value.bind(target) : value;
  },
});

console.log(`view:     ${view.meeting()}`);
console.log(`original: ${basket.meeting()}`);
console.log(`proxy:    ${proxy.meeting()}  (it misses the override)`);

basket.eggs = 5;
console.log(`\nAfter basket.eggs = 5, the view has ${view.eggs}.`);
view.eggs = 12;
console.log(`After view.eggs = 12, the basket has ${basket.eggs}.`);
