// Serves one company, differently to each user:
//   node examples/company/server.mjs [port]
//   curl -H 'X-User: Ben' http://127.0.0.1:3000/company
//   curl -H 'X-User: Hal' -X PUT --json '{"value": 7500}' http://127.0.0.1:3000/employees/2/salary
import { fileURLToPath } from 'node:url';
import express from 'express';
import { ViewError, original, revoke } from 'selfview';
import { Company, openDatabase } from './model.mjs';
import { policy } from './policy.mjs';

/** Starts the server on loopback. Every request views the same loaded objects. */
export async function start(port) {
  const database = await openDatabase();
  const company = await database.getRepository(Company).findOne({ where: { id: 1 }, relations: { staff: true }, order: { staff: { id: 'ASC' } } });
  const app = express().use(express.json());

  app.use((request, response, next) => {
    // A header stands in for signing in.
    const user = company.staff.find(({ name }) => name === request.get('X-User'));
    if (user === undefined) return response.status(401).json({ error: 'Name an employee in the X-User header.' });
    request.company = policy.view(company, user);
    response.on('close', () => revoke(request.company));
    next();
  });

  app.param('id', (request, response, next, id) => {
    request.employee = request.company.employee(Number(id));
    return request.employee === undefined ? response.status(404).json({ error: 'There is no such employee.' }) : next();
  });

  app.get('/company', ({ company }, response) => response.json({ ...company, payroll: company.payroll }));

  app.get('/employees/:id/badge', ({ employee }, response) => response.json(employee.badge()));

  app.put('/employees/:id/:field', async ({ employee, params: { field }, body }, response) => {
    if (typeof body?.value !== (field === 'salary' ? 'number' : 'string')) return response.status(400).json({ error: 'Send a value of the right type.' });
    employee[field] = body.value;
    await database.manager.save(original(employee));
    response.json(employee);
  });

  app.use((error, _request, response, next) => {
    return error instanceof ViewError && error.code === 'WRITE_REFUSED' ? response.status(403).json({ error: error.message }) : next(error);
  });

  const server = await new Promise((resolve, reject) => {
    const listening = app.listen(port, '127.0.0.1', (error) => (error ? reject(error) : resolve(listening)));
  });
  const stop = () => new Promise((done) => server.close(done)).then(() => database.destroy());
  return { url: `http://127.0.0.1:${server.address().port}`, database, stop };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(`Listening on ${(await start(Number(process.argv[2] ?? 3000))).url}`);
