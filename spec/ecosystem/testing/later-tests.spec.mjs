import { expect } from 'chai';
import pg from 'pg';
import { createDouble, restoreDoubles } from 'selfview/testing';
import sinon from 'sinon';
import { ecosystem, node } from '../../support/processes.mjs';
import { startPostgres } from '../support/postgres.mjs';

(process.env.POSTGRES_BIN ? describe : describe.skip)('a pg pool that the first test connects', () => {
  class Orders {
    #pool;
    constructor(pool) {
      this.#pool = pool;
    }
    mail() {
      return 'real';
    }
    place() {
      return new Promise((done, fail) =>
        this.#pool.query('select 1', (error) => (error ? fail(error) : done(this.mail()))),
      );
    }
  }
  const mailing = (answer) => createDouble(orders, { mail: () => answer });
  let server, pool, orders;
  before(async () => {
    server = await startPostgres(process.env.POSTGRES_BIN);
    pool = new pg.Pool({ ...server.config, max: 1, idleTimeoutMillis: 0 });
    orders = new Orders(pool);
  });
  after(() => pool.end().finally(server.stop));
  afterEach(restoreDoubles);

  it("keeps the first double's stub until it is restored", async () => {
    await mailing('first').place();
    expect(await mailing('second').place()).to.equal('first');
  });

  it('gives the next test its own stub', async () => expect(await mailing('next').place()).to.equal('next'));

  it('gives a test without a double the real method', async () => expect(await orders.place()).to.equal('real'));

  it('lets Sinon stub the real object', async () => {
    const stub = sinon.stub(orders, 'mail').returns('sinon');
    expect(await orders.place().finally(() => stub.restore())).to.equal('sinon');
  });
});

describe('React with Testing Library', () => {
  it('gives each of 200 tests its own stub', () => {
    expect(node(['testing/react-suite.mjs'], { cwd: ecosystem })).to.equal('0 of 200 had another answer\n');
  });
});
