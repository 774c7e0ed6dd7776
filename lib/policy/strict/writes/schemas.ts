import { ViewError, quote } from '../../../errors.js';
import { type Key, isObject } from '../../../objects/values.js';
import { describeRule } from '../../rules/checker.js';
import { type RowType, nameOfType } from '../../rules/row-types.js';
import type { StrictAccess } from '../access.js';

/** One fault that a Standard Schema has found. */
export interface Issue {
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
    const answer = checker.answerOnce(() => schema.validate(input), path, path.name, [schema, where], input);
    if (checker.placeholders > placeholders) return {};
    parsed = requireParsed(answer, path.rules.type, path.name);
    if (parsed.issues) return parsed;
  }
  return parsed;
}

const isParsed = (answer: unknown): answer is Parsed =>
  isObject(answer) && ((answer as Parsed).issues ? Array.isArray((answer as Parsed).issues) : 'value' in answer);

/** Checks what a schema has answered. */
export function requireParsed(answer: unknown, type: RowType, key: Key): Parsed {
  if (isParsed(answer)) return answer;
  const message = `${describeRule(type, key)} has a schema that gave neither a value nor issues. Mend its validate().`;
  throw new ViewError('RULE_FAILED', message, key);
}

/** The keys that lead to the value which an issue is about. */
export const stepsOf = (issue: Issue | undefined): string[] =>
  Array.from(issue?.path ?? [], (step) => String(isObject(step) ? step.key : step));

/** The `INVALID_VALUE` error for the value at a dotted key of a row. `whole` is the member if no key is named. */
export function invalidValue(at: { type: RowType; path: string }, issues: readonly Issue[], whole = ''): ViewError {
  const path = [at.path, ...stepsOf(issues[0])].filter((step, index) => index > 0 || step !== '').join('.');
  const message =
    `Cannot take this value for ${path ? `${quote(path)} of ` : ''}${nameOfType(at.type)}: ` +
    `${issues[0]?.message ?? 'its schema refuses it'}. Send a value that its schema takes.`;
  return new ViewError('INVALID_VALUE', message, at.path || path || whole, { cause: [...issues] });
}

/** The output of `parse`, for a write that has no other to wait for. It throws `INVALID_VALUE`. */
export function outputOrThrow(access: StrictAccess, key: Key, { value, issues }: Parsed): unknown {
  if (!issues) return value;
  throw invalidValue(access.placeOf(key).origin ?? { type: access.rules.type, path: String(key) }, issues);
}
