// Value objects with private state, for each build to compile.
const ZERO = Number('0');
const states = new WeakMap();
const stateOf = (money) => states.get(money);

function put(money, cents) {
  states.set(money, { cents });
}

function assertAlike(a, b) {
  if (a.constructor !== b.constructor) throw new TypeError();
}

export class Money {
  #cents;
  #parts = { list: [1] };
  constructor(cents = 100) {
    this.#cents = cents;
  }
  get cents() {
    return this.#cents;
  }
  get list() {
    return String(this.#parts.list);
  }
  format() {
    return '$' + this.#cents + this.#parts.list.slice().sort().join();
  }
  plus(other) {
    assertAlike(this, other);
    return new Money(this.#cents + other.#cents);
  }
  toJSON() {
    return this.#cents + ':' + this.#parts.list;
  }
  subtract(by) {
    this.#cents -= by;
  }
  returnAssignment(by) {
    return (this.#cents = by);
  }
  assignConstant() {
    this.#cents = ZERO;
    return this;
  }
  returnConstant() {
    return (this.#cents = ZERO);
  }
  assignText(by) {
    if (by) this.#cents = 'f';
  }
  increment() {
    return this.#cents++;
  }
  assignLogically(by) {
    this.#cents &&= by;
  }
  assignByArray(by) {
    [this.#cents] = [by];
  }
  assignByObject(by) {
    ({ by: this.#cents } = { by });
  }
  pushToPart(by) {
    this.#parts.list.push(by);
  }
  assignToPart(by) {
    const { list } = this.#parts;
    list[0] = by;
  }
  deletePart() {
    delete this.#parts.list;
  }
  assignInCallback(by) {
    [by].forEach((n) => {
      this.#cents = n;
    });
  }
  callPrivateMethod(by) {
    return this.#cut(by);
  }
  #cut(by) {
    this.#cents -= by;
  }
  usePrivateSetter(by) {
    this.#all = by;
  }
  set #all(to) {
    this.#cents = to;
  }
  async assignAsync(by) {
    this.#cents = by;
  }
}

export class MappedMoney {
  constructor(cents = 100) {
    states.set(this, { cents });
  }
  format() {
    return '$' + stateOf(this).cents + 1;
  }
  plus(other) {
    return new MappedMoney(states.get(this).cents + stateOf(other).cents);
  }
  toJSON() {
    return states.get(this).cents + ':1';
  }
  replaceEntry(cents) {
    states.set(this, { cents });
  }
  changeEntry() {
    states.get(this).cents++;
  }
  changeFoundEntry(by) {
    const mine = stateOf(this);
    mine.cents = by;
  }
  replaceByFunction(by) {
    put(this, by);
  }
}

export class Tags {
  #all = [];
  has(tag) {
    return this.#all.includes(tag);
  }
  add(tag) {
    Object.assign(this.#all, [tag]);
  }
}
