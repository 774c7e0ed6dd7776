// `import` and `require` must reach one copy of the code, so this re-exports the CommonJS build.
export {
  type Call,
  calls,
  clearCalls,
  createDouble,
  doubleClass,
  formatCalls,
  partial,
  restoreDoubles,
  unusedStubs,
} from './index.js';
export type { ClassOfDoubles, Construction, Disposal, Mocks, None, PartialOf } from './index.js';
