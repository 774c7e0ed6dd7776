// Reads go to a local server, writes are stubbed, and any other method is refused.
import { once } from 'node:events';
import { createServer } from 'node:http';
import axios from 'axios';
import { calls, createDouble } from 'selfview/testing';

const server = createServer(({ method }, response) => response.end(`a real ${method}`)).listen(0, '127.0.0.1');
await once(server, 'listening');

const client = axios.create({ baseURL: `http://127.0.0.1:${server.address().port}`, proxy: false });
const http = createDouble(client, { post: async () => ({ data: 'no POST' }) }, { real: ['get'] });

console.log((await http.get('/')).data, '|', (await http.post('/', { id: 1 })).data); // > a real GET | no POST
console.log(calls(http, 'post')[0].args); // > [ '/', { id: 1 } ]
server.close();
