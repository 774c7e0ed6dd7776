// Serves one company, differently to each user:
//   cd examples/company && npm ci && npm start
//   curl -H 'X-User: Ben' http://127.0.0.1:3000/company
//   curl -H 'X-User: Hal' -X PATCH --json '{"salary": 7500}' http://127.0.0.1:3000/employees/2
//   curl -H 'X-User: Ann' -X PATCH --json '{"address": {"city": "York"}}' http://127.0.0.1:3000/employees/2
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import express, { type NextFunction, type Request, type Response } from 'express';
import { ViewError, type ViewErrorCode, original, revoke } from 'selfview';
import { assign } from 'selfview/policy';
import type { DataSource } from 'typeorm';
import { Company, type Employee, openDatabase } from './model.js';
import { policy } from './policy.js';

/** What a request has been given: views for its user. */
type Seen = Response<unknown, { company: Company; employee: Employee }>;

const STATUS_BY_CODE: Partial<Record<ViewErrorCode, number>> = { INVALID_OPTION: 400, WRITE_REFUSED: 403 };

/** Starts the server on loopback. Every request views the same loaded objects. */
export async function start(port: number): Promise<{ url: string; database: DataSource; stop(): Promise<void> }> {
  const database = await openDatabase();
  const company = await database.manager.findOneOrFail(Company, {
    where: { id: 1 },
    relations: { staff: true },
    order: { staff: { id: 'ASC' } },
  });
  const app = express().use(express.json());

  app.use((request: Request, response: Seen, next: NextFunction) => {
    // A header stands in for signing in.
    const user = company.staff.find(({ name }) => name === request.get('X-User'));
    if (user === undefined) return response.status(401).json({ error: 'Name an employee in the X-User header.' });
    response.locals.company = policy.view(company, user);
    response.on('close', () => revoke(response.locals.company));
    next();
  });

  app.use('/employees/:id', (request: Request, response: Seen, next: NextFunction) => {
    const employee = response.locals.company.employee(Number(request.params.id));
    if (employee === undefined) return response.status(404).json({ error: 'There is no such employee.' });
    response.locals.employee = employee;
    next();
  });

  app.get('/company', (_, response: Seen) => response.json(response.locals.company));

  app.get('/employees/:id/badge', (_, response: Seen) => response.json(response.locals.employee.badge()));

  // A client may send back all that it got, with its edits at any depth. Each employee's own rule judges them.
  app.patch('/company', async ({ body }, response: Seen) => {
    assign(response.locals.company, body);
    await database.manager.save(company);
    response.json(response.locals.company);
  });

  app.patch('/employees/:id', async ({ body }, response: Seen) => {
    const employee = assign(response.locals.employee, body);
    await database.manager.save(original(employee));
    response.json(employee);
  });

  app.use((error: unknown, _: Request, response: Response, next: NextFunction) => {
    const status = error instanceof ViewError ? STATUS_BY_CODE[error.code] : undefined;
    return status === undefined ? next(error) : response.status(status).json({ error: (error as Error).message });
  });

  const server = app.listen(port, '127.0.0.1');
  await once(server, 'listening');
  async function stop(): Promise<void> {
    await once(server.close(), 'close');
    await database.destroy();
  }
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, database, stop };
}
