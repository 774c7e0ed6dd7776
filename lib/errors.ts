/** What went wrong, as a stable name. docs/api.md explains each one. */
export type ViewErrorCode =
  | 'INVALID_TARGET'
  | 'INVALID_OVERRIDES'
  | 'INVALID_MIXIN'
  | 'INVALID_OPTION'
  | 'INVALID_ENTRY'
  | 'NOT_A_VIEW'
  | 'NOT_OVERRIDABLE'
  | 'NO_FIXED_SHAPE'
  | 'STACK_TOO_DEEP'
  | 'AMBIGUOUS_SUPER'
  | 'REVOKED'
  | 'HIDDEN_KEY'
  | 'READ_ONLY'
  | 'LOAN_IMPOSSIBLE'
  | 'ALREADY_LENT'
  | 'LOAN_IN_FLIGHT'
  | 'NO_ASYNC_CONTEXT'
  | 'UNKNOWN_MEMBER'
  | 'NOT_A_DOUBLE'
  | 'NOT_STUBBED'
  | 'INVALID_RULE'
  | 'RULE_FAILED'
  | 'NO_RULE'
  | 'NOT_VISIBLE'
  | 'CALL_REFUSED'
  | 'WRITE_REFUSED'
  | 'INVALID_VALUE';

/** The one error that selfview throws. Its message gives the cause and the way out. */
export class ViewError extends TypeError {
  readonly code: ViewErrorCode;
  /** The member or option concerned, where there is one. */
  readonly member: string | symbol | undefined;

  constructor(code: ViewErrorCode, message: string, member?: string | symbol, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
    this.member = member;
    captureWholeStack(this, new.target);
  }

  static {
    this.prototype.name = 'ViewError';
  }
}

/** What V8 and JavaScriptCore add to `Error`. */
interface StackTraces {
  stackTraceLimit?: number;
  captureStackTrace?(error: object, above: object): void;
}

/** The library's own frames can fill the default limit of ten, and so hide the user's line. */
function captureWholeStack(error: object, constructor: object): void {
  const traces = Error as StackTraces;
  const limit = traces.stackTraceLimit;
  // A limit of 0 asks for no stack, and a frozen `Error` takes no other limit.
  if (!limit || !Reflect.set(traces, 'stackTraceLimit', Infinity)) return;
  try {
    traces.captureStackTrace?.(error, constructor);
  } finally {
    traces.stackTraceLimit = limit;
  }
}

/** Throws if a write failed. A setter cannot return false, as a Proxy trap can. */
export function assertWritten(done: boolean, key: string | symbol): void {
  if (!done)
    throw new ViewError('READ_ONLY', `Cannot assign to ${quote(key)}: it is read-only. Change a copy instead.`, key);
}

/** A key as messages show it. */
export function quote(key: string | symbol): string {
  return typeof key === 'symbol' ? String(key) : `'${key}'`;
}

/** A wrong argument as messages show it, without running any code of its own. */
export function mention(value: unknown): string {
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'string') return quote(value);
  if (typeof value !== 'object' || value === null) return String(value);
  return Array.isArray(value) ? 'an array' : 'an object';
}
