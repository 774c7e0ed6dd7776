import { expect } from 'chai';
import { require } from 'tsx/cjs/api';
import { node } from '../../support/processes.mjs';

const { start } = require('../../../examples/company/server.ts', import.meta.url);

describe('the company server', () => {
  let server;
  beforeEach(async () => {
    server = await start(0);
  });
  afterEach(() => server.stop());

  async function ask(user, path, value) {
    const change = value === undefined ? {} : { method: 'PATCH', body: JSON.stringify(value) };
    const response = await fetch(server.url + path, {
      headers: { 'X-User': user, 'Content-Type': 'application/json' },
      ...change,
    });
    return { status: response.status, body: await response.json() };
  }
  const stored = () => server.database.query('SELECT title, salary, hr FROM employee WHERE id = 2');

  it('has the right types', () =>
    expect(node(['node_modules/typescript/bin/tsc', '--project', 'examples/company'])).to.equal(''));

  it('answers concurrent requests, each as its user may see', async () => {
    const salaries = { Ben: [undefined, 7000, undefined], Ann: [9000, 7000, undefined], Hal: [9000, 7000, 8000, 6000] };
    const payrolls = { Hal: 30_000 };
    await Promise.all(
      Array.from({ length: 30 }, async (_, index) => {
        const user = Object.keys(salaries)[index % 3];
        const [{ body }, badge] = await Promise.all([ask(user, '/company'), ask(user, '/employees/1/badge')]);
        expect(body.staff.map(({ salary }) => salary)).to.deep.equal(salaries[user]);
        expect(body.payroll).to.deep.equal(payrolls[user]);
        expect(badge.body).to.equal(`hello ${user}, I am Ann`);
      }),
    );
  });

  it('saves an allowed change', async () => {
    const answers = [
      await ask('Hal', '/employees/2', { salary: 7500 }),
      await ask('Ann', '/employees/2', { id: 2, email: 'b***@acme.test', salary: 7500, title: 'lead' }),
    ];
    expect(answers.map(({ status }) => status)).to.deep.equal([200, 200]);
    expect(await stored()).to.deep.equal([{ title: 'lead', salary: 7500, hr: 0 }]);
  });

  it('takes a nested patch, and keeps what its user does not see', async () => {
    const { body } = await ask('Ann', '/company');
    body.staff[1].address.city = 'York';
    expect((await ask('Ann', '/company', body)).body).to.deep.equal(body);
    expect(await server.database.query('SELECT address, email FROM employee WHERE id = 2')).to.deep.equal([
      { address: '{"city":"York","street":"2 Mill Lane"}', email: 'ben@acme.test' },
    ]);
    expect((await ask('Hal', '/company')).body.staff).to.have.length(4);
  });

  it('saves no refused change', async () => {
    const answers = await Promise.all([
      ask('Ben', '/employees/2', { salary: 1e6 }),
      ask('Ann', '/employees/2', { title: 'lead', salary: 1 }),
      ask('Ben', '/employees/2', { hr: true }),
      ask('Eve', '/company'),
      ask('Ben', '/employees/4/badge'),
      ask('Hal', '/employees/2', { salary: 'lots' }),
      ask('Hal', '/employees/2', []),
    ]);
    expect(answers.map(({ status }) => status)).to.deep.equal([403, 403, 403, 401, 404, 403, 400]);
    expect(answers[0].body.error).to.include("'salary' of Employee");
    expect(await stored()).to.deep.equal([{ title: 'engineer', salary: 7000, hr: 0 }]);
    expect((await ask('Hal', '/company')).body.payroll).to.equal(30_000);
  });
});
