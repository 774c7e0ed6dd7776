// Finds how deep a method can call itself, and prints that as JSON. Needs --no-opt, since optimised frames are smaller.
import { createView } from 'selfview';
import { createDouble, doubleClass } from 'selfview/testing';

class Plain {
  down(left) {
    return left === 0 ? 0 : 1 + this.down(left - 1);
  }
}
class Private {
  #steps = 0;
  down(left) {
    this.#steps++;
    return left === 0 ? 0 : 1 + this.down(left - 1);
  }
}
const bySuper = {
  down(left) {
    return super.down(left);
  },
};
const SUBJECTS = {
  'The object itself': () => new Plain(),
  createDouble: () => createDouble(new Plain()),
  'createDouble, with private state': () => createDouble(new Private()),
  doubleClass: () => new (doubleClass(Private))(),
  'A lent method whose override calls super': () => createView(new Private(), bySuper),
};

function reaches(make, depth) {
  try {
    return make().down(depth) === depth;
  } catch (error) {
    if (error instanceof RangeError) return false;
    throw error;
  }
}

function greatestDepth(make) {
  let [reached, failed] = [0, 20_000];
  while (failed - reached > 1) {
    const depth = (reached + failed) >> 1;
    if (reaches(make, depth)) reached = depth;
    else failed = depth;
  }
  return reached;
}

console.log(JSON.stringify(Object.entries(SUBJECTS).map(([name, make]) => [name, greatestDepth(make)])));
