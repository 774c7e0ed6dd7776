export { explain } from './api/explain.js';
export { isView, original } from './api/original.js';
export { runWith } from './api/run-with.js';
export type { Explanation, Mixin, Original, Overrides, View, ViewDefinition, ViewOptions } from './api/types.js';
export { createView, defineView, revoke } from './api/views.js';
export { hidden } from './contract/members.js';
export { ViewError, type ViewErrorCode } from './errors.js';
export { KeyMap } from './keys/key-map.js';
export { sameValue } from './keys/same-value.js';

// A user's declaration files must be able to name these.
export type { Disposal, Mixed, None, ViewOf } from './api/types.js';
export type { Lend } from './contract/settings.js';
