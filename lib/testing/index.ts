export { type Call, calls, createDouble, formatCalls } from './api.js';
