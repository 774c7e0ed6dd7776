// One resource over HTTP: list, get, create, update and delete, for three roles.
import { once } from 'node:events';
import { type IncomingMessage, createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { ViewError, type ViewErrorCode } from 'selfview';
import { defineModel, definePolicy } from 'selfview/policy';
import { z } from 'zod';

interface Viewer {
  name: string;
  role: 'admin' | 'member' | 'guest';
}
interface TaskRow {
  id: number;
  owner: string;
  title: string;
  draft: boolean;
  cost: number;
  meta: unknown;
  version: number;
}

const isAdmin = (viewer: Viewer): boolean => viewer.role === 'admin';
const isStaff = (viewer: Viewer): boolean => viewer.role !== 'guest';
const mayEdit = (viewer: Viewer, task: TaskRow): boolean => isAdmin(viewer) || viewer.name === task.owner;

const Task = defineModel<TaskRow>('Task', { json: ['meta'] });
const policy = definePolicy<Viewer>({ strict: true }).rule(Task, {
  visibleIf: (viewer, task) => !task.draft || mayEdit(viewer, task),
  visible: { id: true, title: true, meta: isStaff, cost: isAdmin },
  creatable: { title: isStaff, draft: isStaff, meta: isStaff },
  writable: { title: mayEdit, draft: mayEdit, meta: mayEdit, cost: isAdmin },
  accepts: { title: z.string().trim().min(1), draft: z.boolean(), cost: z.number().nonnegative() },
});

/** This stands in for a table, and its columns' defaults. */
const tasks = new Map<number, TaskRow>();
const DEFAULTS = { title: 'Untitled', draft: false, cost: 0, meta: null, version: 0 };
let lastId = 0;

/** `update … where version = …`: it writes nothing if another request has changed the row since it was loaded. */
function update({ id, version }: TaskRow, changes: Partial<TaskRow>): TaskRow | undefined {
  const row = tasks.get(id);
  return row?.version === version ? tasks.set(id, { ...row, ...changes, version: version + 1 }).get(id) : undefined;
}

const USERS: Viewer[] = [
  { name: 'Ann', role: 'admin' },
  { name: 'Ben', role: 'member' },
  { name: 'Cy', role: 'guest' },
];

type Answer = [status: number, body?: unknown];

async function answer(request: IncomingMessage): Promise<Answer> {
  // A header stands in for signing in.
  const viewer = USERS.find(({ name }) => name === request.headers['x-user']);
  if (viewer === undefined) return [401];
  if (request.url === '/tasks') return answerForAll(request, viewer);
  const task = tasks.get(Number(/^\/tasks\/(\d+)$/.exec(request.url ?? '')?.[1]));
  return task === undefined ? [404] : answerForOne(request, viewer, task);
}

async function answerForAll(request: IncomingMessage, viewer: Viewer): Promise<Answer> {
  if (request.method === 'GET') return [200, policy.snapshot([...tasks.values()], viewer, { as: Task })];
  if (request.method !== 'POST') return [405];
  const data = policy.newRow({ owner: viewer.name }, viewer, await json(request), { as: Task });
  const task = { ...DEFAULTS, ...data, id: ++lastId };
  tasks.set(task.id, task);
  return [201, policy.snapshot(task, viewer, { as: Task })];
}

async function answerForOne(request: IncomingMessage, viewer: Viewer, task: TaskRow): Promise<Answer> {
  // This throws NOT_VISIBLE for a hidden task, whatever the method is.
  const seen = policy.snapshot(task, viewer, { as: Task });
  switch (request.method) {
    case 'GET':
      return [200, seen];
    case 'PATCH': {
      const saved = update(task, policy.changes(task, viewer, await json(request), { as: Task }));
      return saved === undefined ? [409] : [200, policy.snapshot(saved, viewer, { as: Task })];
    }
    case 'DELETE':
      if (!mayEdit(viewer, task)) return [403];
      tasks.delete(task.id);
      return [204];
    default:
      return [405];
  }
}

const STATUS: Partial<Record<ViewErrorCode, number>> = { WRITE_REFUSED: 403, INVALID_VALUE: 422 };

function answerForError(error: unknown): Answer {
  if (error instanceof SyntaxError) return [400];
  if (!(error instanceof ViewError)) return [500];
  if (error.code === 'NOT_VISIBLE') return [404];
  const status = error.member === 'patch' && error.code === 'INVALID_OPTION' ? 400 : STATUS[error.code];
  return status === undefined ? [500] : [status, { key: error.member }];
}

const server = createServer((request, response) => {
  void answer(request)
    .catch(answerForError)
    .then(([status, body]) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body)),
    );
});
await once(server.listen(0, '127.0.0.1'), 'listening');

async function send(user: string, method: string, path: string, body?: unknown): Promise<void> {
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`;
  const response = await fetch(url, { method, headers: { 'x-user': user }, body: JSON.stringify(body) });
  console.log(`${user} ${method} ${path}: ${response.status} ${await response.text()}`.trim());
}

await send('Ben', 'POST', '/tasks', { title: ' Eggs ', meta: { size: 'L', organic: true } });
await send('Ben', 'POST', '/tasks', { title: 'Ham', draft: true });
await send('Ben', 'POST', '/tasks', { title: 'Caviar', cost: 90 });
await send('Cy', 'POST', '/tasks', {});
await send('Cy', 'GET', '/tasks');
await send('Cy', 'GET', '/tasks/2');
await send('Ben', 'PATCH', '/tasks/1', { title: '' });
await send('Ben', 'PATCH', '/tasks/1', []);
await send('Ann', 'PATCH', '/tasks/1', { cost: 3, meta: { size: 'M' } });
await send('Cy', 'DELETE', '/tasks/1');
await send('Ben', 'DELETE', '/tasks/1');
server.close();
