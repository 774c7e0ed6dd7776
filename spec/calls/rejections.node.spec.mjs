import { expect } from 'chai';
import { node, root } from '../support/processes.mjs';

const KINDS = {
  'a view': 'createView(new Outbox(), { from: () => "ann" })',
  'a deep view': 'createView(new Outbox(), { from: () => "ann" }, { deep: true })',
  'a double': 'createDouble(new Outbox(), { from: () => "ann" })',
};

/** How many rejections each method reports, when nobody uses its result. */
const program = (make) => `
  import { createView } from 'selfview';
  import { createDouble } from 'selfview/testing';
  const fail = (text) => Promise.reject(new Error(text));
  class Outbox {
    #jobs = [];
    from() { return 'shop'; }
    queue() { const job = { promise: fail(this.from()) }; this.#jobs.push(job); job.promise.catch(() => {}); return job.promise; }
    send() { const sent = fail(this.from()); this.#jobs.push(sent.catch(() => {})); return sent; }
    forward() { this.#jobs.pop(); return this.send(); }
    async now() { this.#jobs.pop(); throw new Error(this.from()); }
    pass() { this.#jobs.pop(); return fail(this.from()); }
  }
  const counts = {};
  for (const key of ['queue', 'send', 'forward', 'now', 'pass']) {
    counts[key] = 0;
    process.removeAllListeners('unhandledRejection').on('unhandledRejection', () => counts[key]++);
    ${make}[key]();
    await new Promise(setImmediate);
  }
  console.log(JSON.stringify(counts));`;

describe('a rejection', () => {
  for (const [kind, make] of Object.entries(KINDS)) {
    it(`is reported through ${kind} only where a subclass would report it`, () => {
      const counts = JSON.parse(node(['--input-type=module', '-e', program(make)], { cwd: root }));
      expect(counts).to.deep.equal({ queue: 0, send: 0, forward: 0, now: 1, pass: 1 });
    });
  }
});
