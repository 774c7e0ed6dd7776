import type { Mixin, Overrides } from '../api/types.js';

declare const viewer: unique symbol;

/** Remembers the viewer's type, for `viewerOf`. No view has this property. */
export interface SeenBy<Viewer> {
  readonly [viewer]?: Viewer;
}

/** Answers at once whether a viewer may see or write one key of an object. It gets the original. */
export type Permission<Viewer, T> = (viewer: Viewer, object: T) => boolean | null | undefined;

/** Permissions by key. `'*'` covers the keys that are not listed. */
export type Permissions<Viewer, T> = Partial<Record<keyof T | '*', Permission<Viewer, T>>>;

/** Who may see and change the keys of a `T`, and what its views override. */
export interface Rule<Viewer, T> {
  visible?: Permissions<Viewer, T>;
  writable?: Permissions<Viewer, T>;
  overrides?: (Overrides<T> & ThisType<T & SeenBy<Viewer>>) | Mixin<T, T>;
}
