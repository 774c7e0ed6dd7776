import { readdirSync } from 'node:fs';
import { expect } from 'chai';
import { node, root } from '../support/processes.mjs';

const outputs = {
  'basket.mjs': `
view:     hello Bob, you have 3 eggs; goodbye
original: hello, you have 3 eggs; goodbye
proxy:    hello, you have 3 eggs; goodbye  (it misses the override)

After basket.eggs = 5, the view has 5.
After view.eggs = 12, the basket has 12.`,
  'checkout.mjs': `
place(['eggs', 'milk']) → {paid: 420}
  total(['eggs', 'milk']) → 420
    price('eggs') → 300
    price('milk') → 120
  charge(420) → {paid: 420}
Orders in the real checkout: 1`,
  'named-values.mjs': `
cats: tabby, siamese, manx
ages: 3
double of limit: 20`,
  'schema.mjs': `
[]
name is required
age must be of type number
address.city is required
pet is not allowed
name is required: true`,
  'settings.mjs': `
--memory: Most memory, in MB (now 512)
--greeting: What a visitor sees first (now hello)
--ports: Where to listen (now 80,443)
Twice the memory: 1024
{"memory":512,"greeting":"hello","ports":[80,443]}`,
};

describe('the examples', () => {
  for (const file of readdirSync(`${root}/examples`).filter((name) => name.endsWith('.mjs'))) {
    it(`${file} prints what it should`, () => {
      expect(node([`examples/${file}`]).trim()).to.equal(outputs[file].trim());
    });
  }
});
