import { expect } from 'chai';
import pg from 'pg';
import { defineModel, definePolicy } from 'selfview/policy';
import { startPostgres } from '../support/postgres.mjs';

const User = defineModel('User', { json: ['settings'] });
const isAdmin = (viewer) => viewer.isAdmin;
const policy = definePolicy({ strict: true }).rule(User, {
  visible: { settings: true, 'settings.token': isAdmin },
  writable: { settings: true, 'settings.token': isAdmin },
});

(process.env.POSTGRES_BIN ? describe : describe.skip)('two patches of one JSON column at once, on PostgreSQL', () => {
  let server, pool;
  before(async () => {
    server = await startPostgres(process.env.POSTGRES_BIN);
    pool = new pg.Pool(server.config);
    await pool.query('create table users (version int, settings jsonb)');
  });
  beforeEach(() => pool.query(`delete from users; insert into users values (0, '{"theme":"dark","token":"old"}')`));
  after(() => pool.end().finally(server.stop));

  const load = async () => (await pool.query('select * from users')).rows[0];

  /** The guide's update: it loads the row again until nobody else has changed that meanwhile. */
  async function update(viewer, body, row, checksVersion) {
    const { settings } = policy.changes(row, viewer, body, { as: User });
    const text = 'update users set settings = $1, version = version + 1 where version = $2 or not $3';
    const { rowCount } = await pool.query(text, [settings, row.version, checksVersion]);
    if (rowCount === 0) await update(viewer, body, await load(), checksVersion);
  }

  /** Both requests load the row before either writes. */
  async function settingsAfterBoth(checksVersion) {
    const row = await load();
    const updates = [
      () => update({ isAdmin: true }, { settings: { token: 'new' } }, row, checksVersion),
      () => update({ isAdmin: false }, { settings: { theme: 'light' } }, row, checksVersion),
    ];
    if (checksVersion) await Promise.all(updates.map((run) => run()));
    else for (const run of updates) await run();
    return (await load()).settings;
  }

  it('put a hidden part back if nothing guards against that', async () => {
    expect((await settingsAfterBoth(false)).token).to.equal('old');
  });

  it('both hold with a version', async () => {
    expect(await settingsAfterBoth(true)).to.deep.equal({ theme: 'light', token: 'new' });
  });
});
