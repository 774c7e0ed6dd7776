import type { Key } from '../objects/values.js';

/** What reflect-metadata adds to `Reflect`, if the program has loaded it. */
interface Metadata {
  getOwnMetadataKeys?(target: object, member?: Key): unknown[];
  getOwnMetadata(key: unknown, target: object, member?: Key): unknown;
  defineMetadata(key: unknown, value: unknown, target: object, member?: Key): void;
}

/** Copies reflect-metadata's entries to an object that does not inherit from their owner, such as a wrapper. */
export function copyMetadata(from: object, to: object, members?: Iterable<Key>): void {
  const metadata = Reflect as unknown as Metadata;
  if (metadata.getOwnMetadataKeys === undefined) return;
  for (const member of [undefined, ...(members ?? Reflect.ownKeys(from))]) {
    for (const key of metadata.getOwnMetadataKeys(from, member)) {
      metadata.defineMetadata(key, metadata.getOwnMetadata(key, from, member), to, member);
    }
  }
}
