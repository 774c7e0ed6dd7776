// Serves one recipe of the guide with its real framework, drives it, and prints what happened as JSON.
import { EventEmitter, once } from 'node:events';
import { Agent, request as httpRequest } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setImmediate as turn } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';

const [folder, name] = process.argv.slice(2);
const load = (file) => import(pathToFileURL(join(folder, `${file}.mjs`)));
const [{ db, log }, { install }] = await Promise.all([load('services'), load(name)]);
const events = new EventEmitter();

async function handle(action, body) {
  await turn();
  if (action === 'fail') throw new Error('on purpose');
  if (action !== 'wait') return log.line(`${db.schema()} ${body?.note ?? ''}`.trim());
  events.emit('waiting');
  await once(events, 'aborted');
  await turn();
  events.emit('resumed', log.line('late'));
  return 'late';
}

const listening = async (server) => (await once(server, 'listening'), server);
const SERVERS = {
  async express() {
    const { default: express } = await import('express');
    const app = express().set('env', 'test');
    install(app);
    app.all('/:action', express.json(), async ({ params, body }, response) =>
      response.send(await handle(params.action, body)),
    );
    return listening(app.listen(0, '127.0.0.1'));
  },
  async fastify() {
    const app = (await import('fastify')).default();
    install(app);
    app.all('/:action', ({ params, body }) => handle(params.action, body));
    await app.listen({ port: 0, host: '127.0.0.1' });
    return app.server;
  },
  async hono() {
    const [{ Hono }, { serve }] = await Promise.all([import('hono'), import('@hono/node-server')]);
    const app = new Hono().onError((_, context) => context.text('', 500));
    install(app);
    app.all('/:action', async (context) => {
      const body = context.req.method === 'POST' ? await context.req.json() : undefined;
      return context.text(await handle(context.req.param('action'), body));
    });
    return listening(serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1' }));
  },
  async nest() {
    const [{ All, Controller, Module, Req }, { NestFactory }] = await Promise.all([
      import('@nestjs/common'),
      import('@nestjs/core'),
    ]);
    class Actions {
      any({ params, body }) {
        return handle(params.action, body);
      }
    }
    class App {}
    Req()(Actions.prototype, 'any', 0);
    All(':action')(Actions.prototype, 'any', Object.getOwnPropertyDescriptor(Actions.prototype, 'any'));
    Controller()(Actions);
    Module({ controllers: [Actions] })(App);
    const app = await NestFactory.create(App, { logger: false });
    install(app);
    return app.listen(0, '127.0.0.1');
  },
};

const server = await SERVERS[name]();
const agent = new Agent({ keepAlive: true, maxSockets: 8 });

function start(tenant, action, note) {
  const headers = { 'x-tenant': tenant, ...(note && { 'content-type': 'application/json' }) };
  const options = { agent, host: '127.0.0.1', port: server.address().port, path: `/${action}`, headers };
  return httpRequest({ ...options, method: note ? 'POST' : 'GET' }).end(note && JSON.stringify({ note }));
}
async function send(...args) {
  const [response] = await once(start(...args), 'response');
  const body = await text(response);
  return response.statusCode < 300 ? body : response.statusCode;
}

/** How many of some concurrent GETs and POSTs get another answer than their own. */
async function wrongAmong(count) {
  let wrong = 0;
  for (let done = 0; done < count; done += 50) {
    const batch = Array.from({ length: 50 }, async (_, at) => {
      const [tenant, note] = [`t${done + at}`, at % 2 ? 'note' : undefined];
      if ((await send(tenant, 'ask', note)) !== `[${tenant}] ${tenant} ${note ?? ''}`.trim()) wrong++;
    });
    await Promise.all(batch);
  }
  return wrong;
}

async function heap() {
  for (let round = 0; round < 3; round++) await turn().then(() => globalThis.gc());
  return process.memoryUsage().heapUsed;
}

async function abort() {
  const closed = once(server, 'request').then(([, response]) => once(response, 'close'));
  const request = start('gone', 'wait').on('error', () => {});
  await once(events, 'waiting');
  request.destroy();
  await closed;
  events.emit('aborted');
  return (await once(events, 'resumed'))[0];
}

const report = { wrong: await wrongAmong(2000), failed: await send('a', 'fail'), afterAbort: await abort() };
const before = await heap();
report.wrong += await wrongAmong(20_000);
report.bytesForEach = ((await heap()) - before) / 20_000;
agent.destroy();
await once(server.close(), 'close');
await turn();
report.shapes = [db, log].map((object) =>
  Reflect.ownKeys(object).map((key) => [key, 'value' in Object.getOwnPropertyDescriptor(object, key)]),
);
console.log(JSON.stringify(report));
