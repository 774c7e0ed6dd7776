// Takes one measurement, named by the arguments, and prints it as JSON. Needs --expose-gc.
import { setTimeout as sleep } from 'node:timers/promises';
import { measure } from 'mitata';
import { User, contenders, order, strictPolicy, works } from './works.mjs';

const OBJECTS = 256;
/** mitata takes few samples of a slow pass, and would time it before it is optimised. */
const WARM_UP_MS = 400;
const WEIGHED_ROWS = 500_000;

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
    async function passInTurn() {
      let sum = 0;
      for (const view of views) sum += await step(view);
      return sum;
    }
    // Async hooks are switched off once the process has been idle.
    await sleep(10);
    const answer = await (work === 'await' ? passInTurn() : pass());
    let sink = 0;
    for (const end = performance.now() + WARM_UP_MS; performance.now() < end;)
      await (work === 'await' ? passInTurn() : pass());
    const { p25 } = await measure(
      work === 'await'
        ? passInTurn
        : () => {
            sink = pass();
          },
      { min_cpu_time: 2e8, min_samples: 4, batch_samples: 16 },
    );
    return { ns: p25 / OBJECTS, answer, sink };
  },

  bytes(contender, calls) {
    const objects = Array.from({ length: 50_000 }, (_, id) => order(id));
    const { bytes } = heapGrowth(() =>
      objects.map((object) => {
        const view = contenders[contender](object);
        for (let call = 0; call < Number(calls); call++) view.quote();
        return view;
      }),
    );
    return { bytes: bytes / objects.length };
  },

  async snapshot(count) {
    const policy = strictPolicy();
    const rows = Array.from({ length: Number(count) }, (_, id) => new User(id));
    const copy = () => policy.snapshot(rows, { id: 0 });
    const { p25 } = await measure(copy, { min_samples: 4 });
    // One small snapshot weighs less than the collector's noise.
    const { bytes, kept } = heapGrowth(() => Array.from({ length: WEIGHED_ROWS / rows.length }, copy));
    return { ns: p25, bytes: bytes / kept.length };
  },
};

const [name, ...args] = process.argv.slice(2);
console.log(JSON.stringify(await measurements[name](...args)));
