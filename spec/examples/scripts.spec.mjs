import { readdirSync } from 'node:fs';
import { expect } from 'chai';
import { node, root } from '../support/processes.mjs';

const outputs = {
  'basket.ts': `
view:     hello Bob, you have 3 eggs; goodbye
original: hello, you have 3 eggs; goodbye
proxy:    hello, you have 3 eggs; goodbye  (it misses the override)

After basket.eggs = 5, the view has 5.
After view.eggs = 12, the basket has 12.`,
  'shop.mts': `
Ann adds eggs: {"items":["eggs"],"total":150}
Bob adds milk: {"items":["eggs","milk"],"total":400}
Ann looks: {"items":["eggs","milk"],"total":270}
Bob looks: {"items":["eggs","milk"],"total":400}
Cy looks: {"items":["eggs","milk"],"total":420}`,
  'named-values.ts': `
cats: tabby, siamese, manx
ages: 3
double of limit: 20`,
  'tasks.mts': `
Ben POST /tasks: 201 {"id":1,"title":"Eggs","meta":{"size":"L","organic":true}}
Ben POST /tasks: 201 {"id":2,"title":"Ham","meta":null}
Ben POST /tasks: 403 {"key":"cost"}
Cy POST /tasks: 403 {"key":"creatable"}
Cy GET /tasks: 200 [{"id":1,"title":"Eggs"}]
Cy GET /tasks/2: 404
Ben PATCH /tasks/1: 422 {"key":"title"}
Ben PATCH /tasks/1: 400 {"key":"patch"}
Ann PATCH /tasks/1: 200 {"id":1,"title":"Eggs","meta":{"size":"M"},"cost":3}
Cy DELETE /tasks/1: 403
Ben DELETE /tasks/1: 204`,
  'schema.ts': `
[]
name is required
age must be of type number
address.city is required
pet is not allowed
name is required: true`,
  'settings.ts': `
--memory: Most memory, in MB (now 512)
--greeting: What a visitor sees first (now hello)
--ports: Where to listen (now 80,443)
Twice the memory: 1024
{"memory":512,"greeting":"hello","ports":[80,443]}`,
};

describe('the examples', () => {
  it('have the right types', () =>
    expect(node(['node_modules/typescript/bin/tsc', '--project', 'examples'])).to.equal(''));

  for (const file of readdirSync(`${root}/examples`).filter((name) => /\.m?ts$/.test(name))) {
    it(`${file} prints what it should`, () => {
      expect(node(['--import', 'tsx', `examples/${file}`]).trim()).to.equal(outputs[file].trim());
    });
  }
});
