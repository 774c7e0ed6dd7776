/**
 * Runs an operation on an original, which may be a Proxy that refuses by throwing. Gives undefined then. A stack
 * overflow is no refusal, and is thrown on.
 */
export function quietly<R>(operation: () => R): R | undefined {
  try {
    return operation();
  } catch (error) {
    if (error instanceof RangeError) throw error;
    return undefined;
  }
}
