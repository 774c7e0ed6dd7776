// Compiled by each compiler in compiled.spec.mjs.
export class Account {
  #balance = 7;
  static #prefix = 'no.';
  owner = 'Ann';
  click = () => this.label();
  static unit() {
    return 'real';
  }
  static number() {
    return this.#prefix + this.unit();
  }
  get balance() {
    return this.#balance;
  }
  get #heading() {
    return this.label();
  }
  #render() {
    return `${this.label()}/${this.guest}`;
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
    return `${this.label()}:${this.owner}:${this.#balance}`;
  }
  heading() {
    return this.#heading;
  }
  rendered() {
    return this.#render();
  }
  sum(items) {
    return items.map((item) => item + this.#balance + this.label());
  }
  equals(other) {
    return #balance in other && this.#balance === other.#balance;
  }
  async later() {
    await null;
    return this.label() + this.#balance;
  }
  *lines() {
    yield this.#balance;
    yield this.label();
  }
  async *stream() {
    await null;
    yield this.#balance;
    await null;
    yield this.label();
  }
}

export class Savings extends Account {
  #rate = 2;
  report() {
    return `savings ${super.report()}`;
  }
  rate() {
    return this.#rate + this.label();
  }
}

export class Plain {
  name = 'plain';
  label() {
    return 'real';
  }
  async later() {
    await null;
    return this.label();
  }
  wrapped() {
    return [this].concat(this);
  }
}

export class Chain {
  #links = 3;
  #onPull = () => this.label();
  get onPull() {
    return this.#onPull;
  }
  label() {
    return 'real';
  }
  self() {
    return this;
  }
  links() {
    return this.self().#links;
  }
  first() {
    return this.self().#first();
  }
  #first() {
    return this.label();
  }
}
class Task {
  constructor(work) {
    this.work = work;
  }
  run() {
    return this.work();
  }
}
class Hooked {
  constructor(hook) {
    this.hooks = { hook };
  }
  run() {
    return this.hooks.hook();
  }
}
export class LabelTask extends Task {
  constructor() {
    super(() => this.label());
  }
  label() {
    return 'real';
  }
}
export class LabelHook extends Hooked {
  constructor() {
    super(() => this.label());
  }
  label() {
    return 'real';
  }
}

// SWC for ES5 makes code that does not run of a literal with `super` outside a function.
export function loud() {
  return {
    async later() {
      return `${await super.later()}!`;
    },
  };
}
export function loudByKey() {
  return {
    async later(key = 'later') {
      await null;
      return `${await super[key]()}!`;
    },
  };
}
export const loudMixin = () => (Base) =>
  class extends Base {
    async later() {
      return `${await super.later()}!`;
    }
  };
