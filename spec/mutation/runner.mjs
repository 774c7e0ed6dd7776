// Stryker's mocha runner, which tries many mutants in one process, with a check of each kill.
import { strykerPlugins as plugins } from '@stryker-mutator/mocha-runner';

export { strykerValidationSchema } from '@stryker-mutator/mocha-runner';

const [mocha] = plugins;
const MAX_KILLERS = 30;

function createRunner(injector) {
  const runner = mocha.factory(injector);
  const run = runner.mutantRun.bind(runner);
  let lastKillers = [];
  let isNewProcess = true;

  /** Neighbours tend to fail the same spec, so the last killers go first. */
  async function runLikelyFirst(options) {
    const likely = lastKillers.filter((test) => options.testFilter?.includes(test));
    const result = likely.length > 0 ? await run({ ...options, testFilter: likely }) : undefined;
    return result?.status === 'killed' ? result : run(options);
  }

  async function passesWithoutMutant(options, tests) {
    const { status } = await run({ ...options, activeMutant: { id: 'none' }, testFilter: tests });
    return status === 'survived';
  }

  runner.mutantRun = async (options) => {
    const mayBeDamaged = !isNewProcess;
    isNewProcess = false;
    const result = await runLikelyFirst(options);
    if (result.status !== 'killed') return result;
    // An earlier mutant may have left a loan open, or removed a global, so that the spec fails for every later one.
    // If its runner exits, Stryker tries the mutant again in a new process.
    if (mayBeDamaged && !(await passesWithoutMutant(options, result.killedBy))) process.exit(1);
    lastKillers = [...new Set([...result.killedBy, ...lastKillers])].slice(0, MAX_KILLERS);
    return result;
  };
  return runner;
}
createRunner.inject = mocha.factory.inject;

export const strykerPlugins = [{ ...mocha, factory: createRunner }];
