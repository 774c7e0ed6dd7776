// Times the first steps of a program that uses selfview, and prints them as JSON.
const times = {};
async function timed(name, step) {
  const start = performance.now();
  const result = await step();
  times[name] = performance.now() - start;
  return result;
}

class Till {
  #coins = 1;
  fee() {
    return 1;
  }
  total() {
    return this.fee() + this.#coins;
  }
}

const { createView } = await import('selfview');
const view = await timed('Make the first view', () => createView(new Till(), { fee: () => 2 }));
await timed('Make its first call, which loads the parser', () => view.total());
console.log(JSON.stringify(times));
