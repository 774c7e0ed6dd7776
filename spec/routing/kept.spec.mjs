import { expect } from 'chai';
import { createView, defineView, explain, isView } from 'selfview';
import { refused } from '../support/helpers.mjs';

const helper = (value) => value;
const registry = { x: helper };
class Line {
  constructor(order) {
    this.order = order;
  }
  price() {
    return 100 - this.order.discount();
  }
}

describe('what is built over this', () => {
  /** Members named `view…` must run on the view, and `original…` on the original. */
  class Spellings {
    viewReturns() {
      return new Line(this);
    }
    viewReturnsOfMember() {
      return { lines: [this.viewReturns()] };
    }
    viewReturnsNested() {
      return new Line(new Line(this));
    }
    viewReturnsLocalList() {
      const chain = [];
      chain.push(this);
      return chain;
    }
    viewReturnsLocalObject() {
      const line = new Line();
      line.order = this;
      return line;
    }
    viewReturnsCopy() {
      return Object.assign(Object.create(this), this);
    }
    viewThrows() {
      throw new Line(this);
    }
    viewAnswers(done) {
      done(new Line(this));
    }
    viewResolves() {
      return new Promise((resolve) => resolve(new Line(this)));
    }
    viewStoresPrimitive() {
      this.text = `${helper(this)}`;
    }
    viewStoresData() {
      this.copy = { ...this, keys: Object.keys(this) };
    }
    viewVisits(visitor) {
      visitor.visit(this);
    }
    viewEmits(bus) {
      this.bus.emit('x', this);
      bus.on('x', () => this.text);
    }
    viewKeep(name, item) {
      this.items.push(item);
    }
    viewNames() {
      this.viewKeep(this, 1);
    }
    originalGivesToKeeper() {
      this.viewKeep('a', this);
    }
    originalDrops() {
      new Line(this);
    }
    originalDropsOfMember() {
      this.viewReturns();
    }
    originalPasses() {
      return helper(this.viewReturns());
    }
    originalRegisters() {
      registry.x(this);
    }
    originalAdopts(line) {
      line.x(this);
      this.line = line;
    }
  }

  for (const { key, runsOn } of explain(createView(new Spellings()))) {
    it(`decides where ${key} runs`, () => expect(key).to.match(new RegExp(`^${runsOn}`)));
  }

  it('leaves a method that only returns it the very same function', () => {
    class Table {
      query() {
        return new Line(this);
      }
    }
    expect(createView(new Table(), { discount: () => 1 }).query).to.equal(Table.prototype.query);
  });

  it('is named by explain, since the code that gets the view could keep it', () => {
    const [{ why }] = explain(
      createView({
        query() {
          return new Line(this);
        },
      }),
    );
    expect(why).to.include('could keep it');
  });
});

describe('an override of a factory whose results are kept', () => {
  class Order {
    lines = [];
    discount() {
      return 0;
    }
    makeLine() {
      return new Line(this);
    }
    add() {
      this.lines.push(this.makeLine());
    }
    total() {
      return this.lines[0].price();
    }
  }
  const OVERRIDES = {
    'calls super': {
      makeLine() {
        return super.makeLine();
      },
    },
    'builds its own': {
      makeLine() {
        return new Line(this);
      },
    },
    'wraps every method': (Base) => {
      class Traced extends Base {}
      for (const key of ['makeLine', 'add']) {
        Traced.prototype[key] = function (...args) {
          return Base.prototype[key].apply(this, args);
        };
      }
      return Traced;
    },
  };

  for (const [how, overrides] of Object.entries(OVERRIDES)) {
    it(`leaves no view in the child if it ${how}`, () => {
      const order = new Order();
      createView(order, overrides).add();
      expect(isView(order.lines[0].order)).to.equal(false);
    });
  }

  it('leaves no view in the child if the factory is called by a computed key', () => {
    class Indirect extends Order {
      add(key = 'makeLine') {
        this.lines.push(this[key]());
      }
    }
    const order = new Indirect();
    createView(order, OVERRIDES['calls super']).add();
    expect(isView(order.lines[0].order)).to.equal(false);
  });

  it('builds over the view for its own caller', () => {
    const view = createView(new Order(), OVERRIDES['builds its own']);
    expect(view.makeLine().order).to.equal(view);
  });
});

describe('a method that its class has made a listener', () => {
  it('leaves no view in the child that it keeps', () => {
    class Order {
      lines = [];
      listeners = [];
      constructor() {
        this.on(this.onAdd);
      }
      on(listener) {
        this.listeners.push(listener);
      }
      emit() {
        for (const listener of this.listeners) listener.call(this);
      }
      onAdd() {
        this.lines.push(new Line(this));
      }
    }
    const order = new Order();
    createView(order, { discount: () => 1 }).emit();
    expect(isView(order.lines[0].order)).to.equal(false);
  });
});

describe('a definition in place of overrides', () => {
  it('is refused', () => {
    refused(() => createView({}, defineView({ a: 1 })), 'INVALID_MIXIN', /defineView/);
  });
});

describe('a tree that holds a view', () => {
  class Branch {
    children = [];
    get above() {
      return this.parent;
    }
    append(child) {
      child.parent = this;
      this.children.push(child);
      return child;
    }
    insert(anchor, child) {
      this.children.splice(this.children.indexOf(anchor) + 1, 0, child);
    }
    insertBehind(child, anchor) {
      this.insert(anchor, child);
    }
    follow(sibling) {
      this.parent.insert(this, sibling);
    }
    followByGetter(sibling) {
      this.above.insert(this, sibling);
    }
    followAsSecond(sibling) {
      this.parent.insertBehind(sibling, this);
    }
  }

  for (const key of ['follow', 'followByGetter', 'followAsSecond']) {
    it(`finds it, in ${key}`, () => {
      const [root, sibling] = [new Branch(), new Branch()];
      root.append(new Branch());
      root.append(createView(new Branch(), { name: 'b' }))[key](sibling);
      expect(root.children.indexOf(sibling)).to.equal(2);
    });
  }
});

describe('an override that reaches a method with private state without super', () => {
  class Cart {
    #count = 2;
    price() {
      return 3;
    }
    total() {
      return this.#count * this.price();
    }
  }

  it('works by the prototype of a mixin’s base', () => {
    const Doubled = (Base) => {
      const { total } = Base.prototype;
      return class extends Base {
        price() {
          return 4;
        }
        total() {
          return total.call(this) + Base.prototype.total.apply(this, []);
        }
      };
    };
    expect(createView(new Cart(), Doubled).total()).to.equal(16);
  });

  it('is told the way out if it runs the class’s own function', () => {
    const timed = (method) =>
      function (...args) {
        return method.apply(this, args);
      };
    refused(() => createView(new Cart(), { total: timed(Cart.prototype.total) }).total(), 'INVALID_OVERRIDES', /super/);
  });

  it('is told so from an async wrapper too', async () => {
    const timed = (method) =>
      async function (...args) {
        return method.apply(this, args);
      };
    const error = await createView(new Cart(), { total: timed(Cart.prototype.total) })
      .total()
      .catch(helper);
    expect(error.code).to.equal('INVALID_OVERRIDES');
  });

  it('is not pointed to an exclusive loan where the original is frozen', () => {
    const total = () => createView(Object.freeze(new Cart()), { price: () => 4 }).total();
    expect(refused(total, 'LOAN_IMPOSSIBLE').message).not.to.include('exclusive');
  });
});
