export { calls, clearCalls, createDouble, doubleClass, formatCalls, unusedStubs } from './api.js';
export { partial } from './partial.js';
export { restoreDoubles } from './restore.js';
export type { Call } from './types.js';

// A user's declaration files must be able to name these.
export type { Disposal, None } from '../api/types.js';
export type { ClassOfDoubles, Construction, Mocks, PartialOf } from './types.js';
