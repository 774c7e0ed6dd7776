export { ViewError, type ViewErrorCode } from './errors.js';
export { KeyMap } from './keys/key-map.js';
export { sameValue } from './keys/same-value.js';
export { createView, defineView, isView, original, revoke } from './view/api.js';
export { explain } from './view/explain.js';
export { hidden } from './view/members.js';
export type { Explanation, Mixin, Original, Overrides, View, ViewDefinition, ViewOptions } from './view/types.js';
