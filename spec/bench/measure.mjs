// Takes one measurement, named by the arguments, and prints it as JSON. Needs --expose-gc.
import { measure } from 'mitata';
import { definePolicy } from 'selfview/policy';
import { contenders, order, works } from './works.mjs';

const OBJECTS = 256;

function heapGrowth(make) {
  globalThis.gc();
  const before = process.memoryUsage().heapUsed;
  const kept = make();
  globalThis.gc();
  return { bytes: process.memoryUsage().heapUsed - before, kept };
}

const measurements = {
  async time(work, contender) {
    const [make, step] = works[work];
    const wrap = contenders[contender];
    const cells = Array.from({ length: OBJECTS }, (_, id) => ({ id, object: make(id), kept: undefined }));
    const views = cells.map(({ object }) => wrap(object));
    function pass() {
      let sum = 0;
      for (let index = 0; index < OBJECTS; index++) sum += step(views[index], cells[index], wrap);
      return sum;
    }
    const answer = pass();
    let sink = 0;
    const { p25 } = await measure(() => { sink = pass(); }, { min_cpu_time: 2e8, batch_samples: 16 });
    return { ns: p25 / OBJECTS, answer, sink };
  },

  bytes(contender, calls) {
    const objects = Array.from({ length: 50_000 }, (_, id) => order(id));
    const { bytes } = heapGrowth(() => objects.map((object) => {
      const view = contenders[contender](object);
      for (let call = 0; call < Number(calls); call++) view.quote();
      return view;
    }));
    return { bytes: bytes / objects.length };
  },

  async policy(count) {
    class Row { constructor(id) { Object.assign(this, { id, name: `row ${id}`, salary: id, tags: ['a'] }); } }
    const policy = definePolicy().rule(Row, { visible: { salary: (user, row) => user.id === row.id } });
    const rows = Array.from({ length: Number(count) }, (_, id) => new Row(id));
    function serialise() {
      const seen = policy.view(rows, { id: 0 });
      JSON.stringify(seen);
      return seen;
    }
    JSON.stringify(policy.view(Array.from({ length: 500 }, (_, id) => new Row(id)), { id: 0 }));
    const { bytes } = heapGrowth(serialise);
    return { bytes, ns: (await measure(serialise)).p25 };
  },
};

const [name, ...args] = process.argv.slice(2);
console.log(JSON.stringify(await measurements[name](...args)));
