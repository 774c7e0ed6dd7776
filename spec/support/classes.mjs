import { sleep } from './helpers.mjs';

export class Basket {
  constructor(eggs = 3) {
    this.eggs = eggs;
  }
  hello() {
    return `${this.eggs} eggs`;
  }
  meeting() {
    return `${this.hello()}; bye`;
  }
  get card() {
    return `[${this.hello()}]`;
  }
  get dozens() {
    return this.eggs / 12;
  }
  set dozens(count) {
    this.add(count * 12 - this.eggs);
  }
  async later() {
    await null;
    return this.hello();
  }
  *lines() {
    yield this.hello();
  }
  add(count) {
    this.eggs += count;
    return this;
  }
  receipt() {
    return { print: () => this.hello(), owner: this };
  }
}

export class Account {
  #balance = 7;
  static #opened = 0;
  owner = 'Ann';
  static opened() {
    return `${this.unit()}${++this.#opened}`;
  }
  static unit() {
    return 'no.';
  }
  static holds(value) {
    return #balance in value;
  }
  get balance() {
    return this.#balance;
  }
  set balance(amount) {
    this.#balance = this.round(amount);
  }
  round(amount) {
    return amount;
  }
  label() {
    return 'real';
  }
  title() {
    return `<${this.label()}>`;
  }
  deposit(amount) {
    this.#balance += amount;
    return this;
  }
  report() {
    return `${this.label()}:${this.#balance}`;
  }
  card() {
    return `${this.owner}:${this.#balance}`;
  }
  rename(owner) {
    this.owner = owner;
    return this.#balance;
  }
  #render() {
    return this.label();
  }
  rendered() {
    return this.#render();
  }
  get #heading() {
    return this.label();
  }
  heading() {
    return this.#heading;
  }
  async slow(ms) {
    await sleep(ms);
    return `${this.label()}:${this.#balance}`;
  }
  async opened() {
    this.#balance++;
    return this;
  }
  chained() {
    return sleep().then(() => `${this.label()}:${this.#balance}`);
  }
  async broken() {
    await null;
    throw new RangeError(`${this.label()}:${this.#balance}`);
  }
  *lines() {
    try {
      yield `${this.label()}:${this.#balance}`;
      yield this;
    } finally {
      this.owner = this.label();
    }
  }
  async *stream() {
    await sleep();
    yield this.label();
    await sleep();
    yield `${this.label()}:${this.#balance}`;
  }
  printer() {
    return () => `${this.label()}:${this.#balance}`;
  }
  remind(done) {
    setTimeout(() => done(`${this.label()}:${this.#balance}`), 1);
  }
  fail() {
    this.#balance++;
    this.label();
    throw new RangeError('no');
  }
  visit(visitor) {
    return visitor(this, this.#balance);
  }
  compare(other) {
    return `${this.label()}/${other.label()}:${this.#balance - other.#balance}`;
  }
}

export const labelled = (name) => ({
  label() {
    return name;
  },
});
