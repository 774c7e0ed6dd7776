import { expect } from 'chai';
import { assign } from 'selfview/policy';
import { refused } from './helpers.mjs';
import { Entity, readOut, strict } from './policies.mjs';
import { member } from './tasks.mjs';

export class Doc extends Entity {}
export class Person extends Entity {}

export const ALL = { '*': true };

/** A document under a rule that shows all unless it says otherwise. Anybody may change a person's `writable`. */
export function documentWith(writable, rule, fields, Type = Doc) {
  const policy = strict()
    .rule(Doc, { visible: ALL, ...rule })
    .rule(Person, { visibleIf: (_, { isHidden }) => !isHidden, visible: ALL, writable });
  const row = new Type(fields);
  const view = policy.view(row, member);
  const refuses = (body, key, words, target = view) => {
    const before = readOut(row);
    expect(refused(() => assign(target, body), 'WRITE_REFUSED', words).member).to.equal(key);
    expect(readOut(row)).to.deep.equal(before);
  };
  const patch = (body) => {
    assign(view, body);
    return row;
  };
  return { policy, row, view, refuses, patch, changes: (body) => policy.changes(row, member, body) };
}
