import { ecosystem } from '../../support/processes.mjs';
import { declareSampleSpecs, samples } from '../../support/samples.mjs';

describe("the manual's samples with other libraries", () => {
  declareSampleSpecs(
    samples.filter(({ needsLibraries }) => needsLibraries),
    ecosystem,
  );
});
