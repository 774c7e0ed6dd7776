import { expect } from 'chai';
import { ecosystem, node } from '../../support/processes.mjs';
import { guideFolder } from './recipes.mjs';

for (const name of ['express', 'fastify', 'hono', 'nest']) {
  describe(`the recipe for a whole request in ${name}`, function () {
    this.timeout(0);
    const folder = guideFolder();
    let report;
    before(() => {
      report = JSON.parse(node(['--expose-gc', 'requests/serve.mjs', folder.path, name], { cwd: ecosystem }));
    });

    it('gives each of many concurrent GETs and POSTs its own overrides', () => expect(report.wrong).to.equal(0));

    it("passes a handler's error on", () => expect(report.failed).to.equal(500));

    it('treats the rest of an aborted request as the guide says', () => {
      expect(report.afterAbort).to.equal(name === 'express' ? 'late' : '[gone] late');
    });

    it('leaves the originals with exactly their own properties', () => {
      expect(report.shapes).to.deep.equal([
        [['schema', true]],
        [
          ['prefix', true],
          ['line', true],
        ],
      ]);
    });

    // One view that stays takes over 200 bytes, and a request has two.
    it('leaves the heap flat over 20,000 requests', () => expect(report.bytesForEach).to.be.below(100));
  });
}
