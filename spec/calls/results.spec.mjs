import { expect } from 'chai';
import { createView, revoke } from 'selfview';
import { forEachShape, hasAsyncContext, refused } from '../support/helpers.mjs';

class Query {
  #db;
  constructor(db) {
    this.#db = db;
  }
  get db() {
    return this.#db;
  }
  where() {
    return this;
  }
  fork() {
    return new Query(this.#db);
  }
  run() {
    return this.#db.who();
  }
}
const cursorOn = (db) => ({
  db,
  read() {
    return this.db.who();
  },
});

class Db {
  #uses = 0;
  #kids = [];
  who() {
    return 'real';
  }
  query() {
    return this.#query();
  }
  #query() {
    this.#uses++;
    return new Query(this);
  }
  cursor() {
    this.#uses++;
    return cursorOn(this);
  }
  open() {
    const self = this;
    return {
      uses: this.#uses,
      db: this,
      deep: { asks: [() => this.who()] },
      get name() {
        return self.who();
      },
    };
  }
  frozen() {
    return Object.freeze([this.#uses, () => this.who()]);
  }
  table() {
    return new Map([[this.#uses, () => this.who()]]);
  }
  *steps() {
    this.#uses++;
    yield () => this.who();
  }
  async later() {
    this.#uses++;
    return { ask: () => this.who() };
  }
  visit(visitor) {
    this.#visit(visitor);
  }
  #visit(visitor) {
    visitor(this, { ask: () => this.who() });
  }
  spawn() {
    const kid = { db: this };
    this.#kids.push(kid);
    return kid;
  }
  kids() {
    return [...this.#kids];
  }
  copy() {
    this.#uses++;
    return new Db(this);
  }
}

forEachShape('what a lent member hands back', (view) => {
  const asAnn = (db = new Db()) => view(db, { who: () => 'ann' });

  it('is lent for each of its calls', () => {
    const ann = asAnn();
    const answers = [
      ann.query().where().fork().run(),
      ann.cursor().read(),
      ann.open().deep.asks.map((ask) => ask())[0],
      ann.open().name,
      ann.frozen()[1](),
      [...ann.steps()][0](),
      [...ann.table().values()].length === 1 && ann.table().entries().next().value[0] > 0 && 'ann',
    ];
    expect(answers).to.deep.equal(Array(7).fill('ann'));
    const table = asAnn().table();
    table.forEach((ask) => answers.push(ask()));
    expect(table.get(0)()).to.equal('ann');
    expect(answers.at(-1)).to.equal('ann');
  });

  it('shows the view where it holds the original, and is still of its class', () => {
    const ann = asAnn();
    const query = ann.query();
    expect(query.db).to.equal(ann);
    expect(ann.open().db).to.equal(ann);
    expect(query.where()).to.equal(query);
    expect(query instanceof Query).to.equal(true);
  });

  it('is the same in a callback', () => {
    const ann = asAnn();
    let given;
    ann.visit((...args) => {
      given = args;
    });
    expect(given[0]).to.equal(ann);
    expect(given[1].ask()).to.equal('ann');
  });

  it('stays itself where the original keeps it, or it holds no original', () => {
    const db = new Db();
    const ann = asAnn(db);
    expect(ann.spawn()).to.equal(db.kids()[0]);
    expect(ann.kids()).to.have.ordered.members(db.kids());
    expect(Db.prototype.kids.call(ann.copy())).to.deep.equal([]);
  });

  it('refuses calls once the view is revoked', () => {
    const ann = asAnn();
    const query = ann.query();
    revoke(ann);
    refused(() => query.run(), 'REVOKED');
  });

  if (hasAsyncContext)
    it('is the same through a promise', async () => expect((await asAnn().later()).ask()).to.equal('ann'));
});

describe('a lazy value that a helper builds over a closure', () => {
  it('keeps the overrides', () => {
    const lazy = (run) => ({ run });
    class Shop {
      #asked = 0;
      rate() {
        return 'real';
      }
      quote() {
        this.#asked++;
        return lazy(() => this.rate());
      }
    }
    expect(
      createView(new Shop(), { rate: () => 'ann' })
        .quote()
        .run(),
    ).to.equal('ann');
  });
});

describe('a closure that a lent member returns', () => {
  it('still refers to itself', () => {
    const withCancel = (fn) => Object.assign(fn, { cancel: fn });
    class Radio {
      #tuned = 0;
      mute() {}
      tune() {
        this.#tuned++;
        return withCancel(() => this.mute());
      }
    }
    const stop = createView(new Radio(), { mute() {} }).tune();
    expect(stop.cancel).to.equal(stop);
  });
});
