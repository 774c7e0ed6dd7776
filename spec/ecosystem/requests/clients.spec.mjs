import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { Redis } from 'ioredis';
import pg from 'pg';
import pino from 'pino';
import { createView, revoke, runWith } from 'selfview';
import { freePort, startPostgres } from '../support/postgres.mjs';
import { guideFolder } from './recipes.mjs';

const { POSTGRES_BIN, REDIS_SERVER } = process.env;
const TENANTS = ['a', 'b', 'c', 'd', 'e'];
const recipesIn = (folder) => import(pathToFileURL(join(folder.path, 'clients.mjs')));

(POSTGRES_BIN ? describe : describe.skip)('a shared pool of node-postgres', () => {
  const folder = guideFolder();
  const ask = async (client) =>
    (await client.query("select current_setting('app.tenant', true) as tenant")).rows[0].tenant;
  let server, pool, PoolForTenant;
  before(async () => {
    ({ PoolForTenant } = await recipesIn(folder));
    server = await startPostgres(POSTGRES_BIN);
    pool = new pg.Pool({ ...server.config, max: 2, idleTimeoutMillis: 1 });
  });
  after(() => pool.end().finally(server.stop));

  it('serves more tenants at once than it has connections', async () => {
    expect(await Promise.all(TENANTS.map((tenant) => ask(PoolForTenant(pool, { tenant }))))).to.deep.equal(TENANTS);
  });

  it('serves them under runWith', async () => {
    const answers = TENANTS.map((tenant) => runWith([PoolForTenant(pool, { tenant })], () => ask(pool)));
    expect(await Promise.all(answers)).to.deep.equal(TENANTS);
  });

  it('leaves no tenant on a connection', async () => {
    await ask(PoolForTenant(pool, { tenant: 'a' }));
    expect((await ask(pool)) ?? '').to.equal('');
  });

  it('closes its idle connections after the view is revoked', async () => {
    const view = PoolForTenant(pool, { tenant: 'a' });
    await ask(view);
    revoke(view);
    while (pool.totalCount > 0) await once(pool, 'remove');
    expect(pool.idleCount).to.equal(0);
  });
});

(REDIS_SERVER ? describe : describe.skip)('a shared client of ioredis', () => {
  const folder = guideFolder();
  let server, port, redis, RedisForTenant;
  before(async () => {
    ({ RedisForTenant } = await recipesIn(folder));
    port = await freePort();
    server = spawn(REDIS_SERVER, ['--bind', '127.0.0.1', '--port', port, '--save', '']);
    await new Promise((ready) => server.stdout.on('data', (text) => /ready to accept/i.test(text) && ready()));
  });
  after(() => once(server.kill() && server, 'exit'));
  afterEach(() => redis.flushall().finally(() => redis.disconnect()));

  const connect = async (options) => (redis = new Redis({ host: '127.0.0.1', port, ...options })).ping();
  const keysAfter = async (viewFor) => {
    await Promise.all(TENANTS.map((tenant) => viewFor(tenant).set('key', tenant)));
    return (await redis.keys('*')).sort();
  };
  const withPrefix = (tenant) =>
    createView(redis, { options: { ...redis.options, keyPrefix: `${tenant}:` } }, { deep: true });
  const KEYS = TENANTS.map((tenant) => `${tenant}:key`);

  for (const enableAutoPipelining of [false, true]) {
    it(`gives each tenant its own keys by the guide's view (enableAutoPipelining: ${enableAutoPipelining})`, async () => {
      await connect({ enableAutoPipelining });
      expect(await keysAfter((tenant) => RedisForTenant(redis, { tenant }))).to.deep.equal(KEYS);
    });
  }

  it('takes an override of its options without auto-pipelining', async () => {
    await connect();
    expect(await keysAfter(withPrefix)).to.deep.equal(KEYS);
  });

  it("gives all tenants the first one's options with auto-pipelining, as the guide warns", async () => {
    await connect({ enableAutoPipelining: true });
    expect(await keysAfter(withPrefix)).to.deep.equal(['a:key']);
  });

  // Mocha fails a spec in which a rejection is not handled.
  it('reports a failed command of a pipeline only in its result', async () => {
    await connect();
    const view = createView(redis, {
      sendCommand(...args) {
        return super.sendCommand(...args);
      },
    });
    const [, [error]] = await view.pipeline().set('key', 'text').incr('key').exec();
    await redis.ping();
    expect(error.message).to.include('not an integer');
  });
});

describe('a child of a shared pino logger', () => {
  it('inherits the overrides of a deep view', () => {
    const lines = [];
    const logger = pino({}, { write: (line) => lines.push(JSON.parse(line).msg) });
    const view = createView(
      logger,
      {
        warn(text) {
          this.info(`ann: ${text}`);
        },
      },
      { deep: true },
    );
    view.child({ part: 1 }).warn('low');
    expect(lines).to.deep.equal(['ann: low']);
  });
});
