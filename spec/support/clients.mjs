// A client in the manner of an SDK's: its work is in parts that hold it.
import { sleep } from './helpers.mjs';

export class Resource {
  #path;
  constructor(client, path) {
    this.client = client;
    this.#path = path;
  }
  create() {
    return this.client.post(this.#path);
  }
  whoAmI() {
    return this.client.user();
  }
  list() {
    return new Page(this.client, 1);
  }
}

class Page {
  #client;
  constructor(client, number) {
    this.#client = client;
    this.number = number;
  }
  async *[Symbol.asyncIterator]() {
    for (let number = this.number; number <= 2; number++) yield await this.#client.post(`/page${number}`);
  }
}

export class Client {
  made = new Date(0);
  key = new Uint8Array(2);
  ready = Promise.resolve();
  log = [];
  chat = { messages: new Resource(this, '/messages') };
  refunds = new Resource(this, '/refunds');
  plugins = [new Resource(this, '/plugin')];
  byName = new Map([['refunds', this.refunds]]);
  aliases = { who: () => this.user() };
  user() {
    return 'nobody';
  }
  keep(value) {
    this.log.push(value);
  }
  resource(name) {
    return this[name];
  }
  async post(path) {
    await sleep(1);
    return `${path} ${this.user()}`;
  }
}
