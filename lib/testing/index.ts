export { calls, clearCalls, createDouble, formatCalls, unusedStubs } from './api.js';
export { partial } from './partial.js';
export type { Call } from './types.js';
