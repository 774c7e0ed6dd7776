import { ViewError, quote } from '../../errors.js';
import { chainOf, classNameOf, isPlainData } from '../../objects/prototypes.js';
import { type Key, isObject } from '../../objects/values.js';
import { type Kind, hasToJSON, isLeaf, kindOf } from '../rules/kinds.js';
import type { Place, ResultShape, Subject } from '../rules/place.js';
import { type RowType, nameOfType } from '../rules/row-types.js';
import { firstNameIn, fitsShape, rulesOut } from '../rules/result-shapes.js';
import { assertNoItemNamed } from './opaque.js';
import { type StrictPath, type StrictPlace, isDescribed } from './place.js';
import type { StrictRules } from './rules.js';

/** How a strict policy shows an object: by its own rule, or as one of the kinds that need none. */
export type Treatment = Kind | 'ruled';

/** The treatment of an object at a place. Throws `NO_RULE` if nothing covers it. `key` is for the message. */
export function treatmentOf(
  { object, rules }: Subject<StrictRules>,
  place: StrictPlace,
  key: Key | undefined,
): Treatment {
  if (!rules.isEmpty && !isDescribed(place)) return 'ruled';
  const kind = rules.isEmpty || Array.isArray(object) ? kindOf(object) : 'ruled';
  const hasKeys = kind === 'ruled' || kind === 'plain' || kind === 'instance';
  if (!hasKeys) {
    assertNoItemNamed(object, place);
    return rules.isEmpty ? kind : 'ruled';
  }
  if (place.as !== undefined) assertIsRow(object, rules, place.as);
  if (place.shape !== undefined && !fitsShape(object, place.shape)) throw misfit(place.shape, key);
  if (place.shape !== undefined && kind !== 'ruled') assertNoOtherKey(object, place.shape);
  const isData =
    place.takesData && (kind === 'plain' || (place.paths.some(showsKeysBelow) && !hasOnlyInternals(object)));
  if (kind === 'ruled' || isData || place.shape !== undefined) return kind;
  throw noRule(object, place, key);
}

/** A page or a join has none of its model's keys, and holds objects. Shown as a row, it would be `{}`. */
function assertIsRow(object: object, rules: StrictRules, as: RowType): void {
  const isPlausible = rules.showsOthers || rules.listed.length === 0 || rules.listed.some((key) => key in object);
  if (isPlausible || chainOf(object).includes(rules.type)) return;
  const holdsRows = ([name, value]: [string, unknown]): boolean =>
    isObject(value) && !isLeaf(value) && !rules.isJSON(name);
  const [key] = Object.entries(object).find(holdsRows) ?? [];
  if (key === undefined || [...rules.root.namedKeys].some((name) => name in object)) return;
  const name = nameOfType(as);
  const cause = `Cannot show this object as a ${name} row: it has none of the keys of that rule.`;
  const wayOut = `Is it a page or a join? Describe it by a shape, as in { as: { ${key}: ${name} } }.`;
  throw new ViewError('NO_RULE', `${cause} ${wayOut}`, 'as');
}

/** The JSON of Mongoose's Decimal128 is `{ $numberDecimal }`, which no `*` covers. */
function hasOnlyInternals(object: object): boolean {
  const json = hasToJSON(object) ? object.toJSON() : undefined;
  const keys = isObject(json) ? Object.keys(json) : [];
  return keys.length > 0 && keys.every((key) => key.startsWith('$'));
}

function misfit(shape: ResultShape, key: Key | undefined): ViewError {
  const name = firstNameIn(shape);
  const keys = [...shape.keys()].map(quote).join(', ');
  const [where, meant] = key === undefined ? ['', 'as'] : [` in ${quote(key)}`, String(key)];
  return new ViewError(
    'NO_RULE',
    `Cannot show the object${where}: it has none of the keys of its shape (${keys}). ` +
      `Did you mean { ${meant}: ${name} }? A shape names the keys that hold rows.`,
    key ?? 'as',
  );
}

function assertNoOtherKey(object: object, shape: ResultShape): void {
  const other = Object.keys(object).find((key) => rulesOut(shape, key));
  if (other === undefined) return;
  const message = `Cannot show ${quote(other)}: a shape with true must name every key. Add it there, or leave it out.`;
  throw new ViewError('NO_RULE', message, other);
}

/** An instance without a rule is shown only as far as dotted keys list its keys. */
function showsKeysBelow({ node }: StrictPath): boolean {
  return node.deeper.some(({ section, value }) => section === 'visible' && value !== false);
}

function noRule(object: object, { origin }: StrictPlace, key: Key | undefined): ViewError {
  const name = classNameOf(object);
  const path = origin?.path ?? (key === undefined ? undefined : String(key));
  const where = (path === undefined ? '' : ` in ${quote(path)}`) + (origin ? ` of ${nameOfType(origin.type)}` : '');
  const message = `Cannot show the ${name}${where}: this strict policy has no rule for it.`;
  return new ViewError('NO_RULE', `${message} ${wayToCover(object, origin, path)}`, key ?? path);
}

function wayToCover(object: object, origin: Place['origin'], path: string | undefined): string {
  const byPath = path === undefined ? '' : `, or list '${path}.*' in visible`;
  if (!isPlainData(object)) return `Add one with policy.rule(${classNameOf(object)}, …)${byPath}.`;
  if (origin !== undefined) return "Name its model under relations. Only if it is JSON, list it in the model's json.";
  return 'Name its model or class with { as: Model }, { as: Class } or { as: { key: Model } }.';
}
