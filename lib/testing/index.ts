export { calls, clearCalls, createDouble, doubleClass, formatCalls, unusedStubs } from './api.js';
export { partial } from './partial.js';
export { restoreDoubles } from './restore.js';
export type { Call } from './types.js';
