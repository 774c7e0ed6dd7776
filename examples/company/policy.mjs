// Who may see and change what, said once.
import { definePolicy, viewerOf } from 'selfview/policy';
import { Employee } from './model.mjs';

const hr = (user) => user.hr;
const self = (user, employee) => user.id === employee.id;
const manager = (user, employee) => user.id === employee.managerId;
const anyOf = (...permissions) => (user, employee) => permissions.some((permission) => permission(user, employee));

export const policy = definePolicy().rule(Employee, {
  visible: { salary: anyOf(hr, self, manager) },
  writable: { '*': () => false, salary: hr, title: anyOf(hr, manager) },
  overrides: { greeting() { return `hello ${viewerOf(this).name}`; } },
});
