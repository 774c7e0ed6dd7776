import { ViewError, quote } from '../../../errors.js';
import { type Key, isObject } from '../../../objects/values.js';
import { describeRule } from '../../rules/checker.js';
import { type RowType, nameOfType } from '../../rules/row-types.js';
import type { StrictAccess } from '../access.js';

/** One fault that a Standard Schema has found. */
interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
}

/** What a Standard Schema answers: its output, or its issues. */
export interface Parsed {
  readonly value?: unknown;
  readonly issues?: readonly Issue[];
}

/**
 * Passes a new value through the schemas of a key, each of which gets the output of the one before. While an async one
 * is pending, there is neither a value nor an issue. `where` tells the calls of one patch apart.
 */
export function parse(access: StrictAccess, key: Key, value: unknown, where = ''): Parsed {
  const { checker } = access;
  const placeholders = checker.placeholders;
  let parsed: Parsed = { value };
  for (const [schema, path] of access.schemasOf(key)) {
    const input = parsed.value;
    const answer = checker.answerOnce(() => schema.validate(input), path, path.name, [schema, where]);
    if (checker.placeholders > placeholders) return {};
    if (!isParsed(answer)) throw noResult(path.rules.type, path.name);
    if (answer.issues) return answer;
    parsed = answer;
  }
  return parsed;
}

const isParsed = (answer: unknown): answer is Parsed =>
  isObject(answer) && ((answer as Parsed).issues ? Array.isArray((answer as Parsed).issues) : 'value' in answer);

function noResult(type: RowType, key: Key): ViewError {
  const message = `${describeRule(type, key)} has a schema that gave neither a value nor issues. Mend its validate().`;
  return new ViewError('RULE_FAILED', message, key);
}

/** The `INVALID_VALUE` error for the value at a dotted key of a row. */
export function invalidValue({ type, path }: { type: RowType; path: string }, issues: readonly Issue[]): ViewError {
  const steps = Array.from(issues[0]?.path ?? [], (step) => String(isObject(step) ? step.key : step));
  const message =
    `Cannot take this value for ${quote([path, ...steps].join('.'))} of ${nameOfType(type)}: ` +
    `${issues[0]?.message ?? 'its schema refuses it'}. Send a value that its schema takes.`;
  return new ViewError('INVALID_VALUE', message, path, { cause: [...issues] });
}

/** `parse`, for a write that has no other to wait for. It throws `INVALID_VALUE`. */
export function parseOrThrow(access: StrictAccess, key: Key, value: unknown, where?: string): unknown {
  const { value: output, issues } = parse(access, key, value, where);
  if (!issues) return output;
  throw invalidValue(access.placeOf(key).origin ?? { type: access.rules.type, path: String(key) }, issues);
}
