// The real clients of four SDKs, against a server on the loopback.
import { once } from 'node:events';
import { createServer } from 'node:http';
import Anthropic from '@anthropic-ai/sdk';
import { Octokit } from '@octokit/rest';
import { expect } from 'chai';
import OpenAI from 'openai';
import { createView } from 'selfview';
import { calls, createDouble, restoreDoubles } from 'selfview/testing';
import Stripe from 'stripe';
import { rejected } from '../../support/helpers.mjs';

/** Each answer names the user whose header its request had. A list has two pages, and a stream two events. */
function answer({ url, headers }, body, response) {
  const user = headers['x-user'] ?? 'nobody';
  if (body.includes('"stream":true')) {
    const event = `event: message_start\ndata: ${JSON.stringify({ user })}\n\n`;
    response.setHeader('content-type', 'text/event-stream').write(event);
    return void setTimeout(() => response.end(event), 5);
  }
  const isFirst = !/after|page=2/.test(url);
  const data = [{ id: 'item', user }];
  response.setHeader('content-type', 'application/json');
  if (!url.includes('/issues'))
    return void response.end(JSON.stringify({ user, data, has_more: isFirst, last_id: 'item', object: 'list' }));
  if (isFirst) response.setHeader('link', `<http://${headers.host}/issues?page=2>; rel="next"`);
  response.end(JSON.stringify(data));
}

const stainless = (Client, resource, list) => ({
  make: (port) => new Client({ apiKey: 'key', baseURL: `http://127.0.0.1:${port}`, maxRetries: 0 }),
  forUser: (user) => ({
    async prepareRequest(request) {
      request.headers.set('x-user', user);
    },
  }),
  create: (client) => resource(client).create({ model: 'model', max_tokens: 1, messages: [] }),
  list,
  stream: (client) => resource(client).create({ model: 'model', max_tokens: 1, messages: [], stream: true }),
  lowest: { fetchWithTimeout: async () => Response.json({ user: 'stub' }) },
});

const SDKS = {
  OpenAI: {
    ...stainless(
      OpenAI,
      (client) => client.chat.completions,
      (client) => client.batches.list(),
    ),
    key: 'chat.completions.create',
    alias: (client) => client.chat.completions.parse({ model: 'model', messages: [] }),
  },
  Anthropic: {
    ...stainless(
      Anthropic,
      (client) => client.messages,
      (client) => client.models.list(),
    ),
    key: 'messages.create',
    alias: (client) => client.beta.messages.create({ model: 'model', max_tokens: 1, messages: [] }),
  },
  Stripe: {
    make: (port) => new Stripe('sk_test', { host: '127.0.0.1', port, protocol: 'http', maxNetworkRetries: 0 }),
    forUser: (user) => ({
      getApiField(name) {
        const field = super.getApiField(name);
        if (name !== 'httpClient') return field;
        return createView(field, {
          makeRequest(host, port, path, method, headers, ...rest) {
            return super.makeRequest(host, port, path, method, { ...headers, 'x-user': user }, ...rest);
          },
        });
      },
    }),
    create: (client) => client.checkout.sessions.create({}),
    list: (client) => client.customers.list(),
    lowest: {
      getApiField(name) {
        const send = async () => Response.json({ user: 'stub' });
        return name === 'httpClient' ? Stripe.createFetchHttpClient(send) : super.getApiField(name);
      },
    },
    key: 'checkout.sessions.create',
    alias: (client) => client.oauth.token({}),
  },
  // Octokit builds its methods once, from closures, and calls no method of the client. So this one has two of its own.
  Octokit: {
    make(port) {
      const request = { fetch: (...args) => client.send(...args) };
      const client = new (Octokit.plugin(() => ({ user: () => 'nobody', send: (...args) => fetch(...args) })))({
        baseUrl: `http://127.0.0.1:${port}`,
        request,
      });
      client.hook.before('request', ({ headers }) => void (headers['x-user'] = client.user()));
      return client;
    },
    forUser: (user) => ({ user: () => user }),
    create: async (client) => (await client.rest.gists.create({ files: {} })).data,
    async *list(client) {
      for await (const { data } of client.paginate.iterator(client.rest.issues.list)) yield* data;
    },
    lowest: { send: async () => Response.json({ user: 'stub' }) },
    key: 'rest.gists.create',
    alias: (client) => client.gists.create({ files: {} }),
    onlyInClosures: true,
  },
};

async function usersOf(items) {
  const users = [];
  for await (const { user } of items) users.push(user);
  return users;
}

for (const [name, sdk] of Object.entries(SDKS)) {
  describe(`the client of ${name}`, () => {
    let server, client, requests;
    before(async () => {
      server = createServer(async (request, response) => {
        requests++;
        answer(request, (await request.toArray()).join(''), response);
      });
      await once(server.listen(0, '127.0.0.1'), 'listening');
    });
    after(() => server.close().closeAllConnections());
    beforeEach(() => {
      requests = 0;
      client = sdk.make(server.address().port);
    });
    afterEach(restoreDoubles);

    /** What Ann, the client itself and Bob get, all at once. */
    function forAll(use) {
      const [ann, bob] = ['Ann', 'Bob'].map((user) => createView(client, sdk.forUser(user), { deep: true }));
      return Promise.all([ann, client, bob].map(use));
    }
    const USERS = ['Ann', 'nobody', 'Bob'];

    it('sends a header for each of two concurrent users', async () => {
      expect(await forAll(async (one) => (await sdk.create(one)).user)).to.deep.equal(USERS);
    });

    it('sends that header for page two', async () => {
      expect(await forAll((one) => usersOf(sdk.list(one)))).to.deep.equal(USERS.map((user) => [user, user]));
    });

    if (sdk.stream) {
      it('streams for each user', async () => {
        const streamed = await forAll(async (one) => usersOf(await sdk.stream(one)));
        expect(streamed).to.deep.equal(USERS.map((user) => [user, user]));
      });

      it('keeps withResponse', async () => {
        const answers = await forAll((one) => sdk.create(one).withResponse());
        expect(answers.map(({ data }) => data.user)).to.deep.equal(USERS);
        expect(answers[0].response).to.be.instanceOf(Response);
      });
    }

    it('sends nothing when its lowest method is stubbed', async () => {
      const double = createDouble(client, sdk.lowest, { deep: true });
      expect((await sdk.create(double)).user).to.equal('stub');
      expect(calls(double, sdk.key)).to.have.length(1);
      expect(requests).to.equal(0);
    });

    it('keeps nothing of a double', async () => {
      const double = createDouble(client, sdk.lowest, { deep: true });
      await sdk.create(double);
      const recorded = calls(double).length;
      expect((await sdk.create(client)).user).to.equal('nobody');
      expect(requests).to.equal(1);
      expect(calls(double)).to.have.length(recorded);
    });

    // Without `deep`, a part that holds the client only in closures is not known to hold it.
    for (const deep of sdk.onlyInClosures ? [true] : [true, undefined]) {
      for (const [what, use] of Object.entries({ 'a nested resource': sdk.create, 'an alias': sdk.alias })) {
        it(`lets real stop ${what} (deep: ${deep})`, async () => {
          const double = createDouble(client, {}, { deep, real: [] });
          await rejected((async () => use(double))(), 'NOT_STUBBED');
          expect(requests).to.equal(0);
        });
      }
    }
  });
}
