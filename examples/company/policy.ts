// Who may see and change what, said once.
import { definePolicy, viewerOf } from 'selfview/policy';
import { Employee } from './model.js';

type Ask = (user: Employee, employee: Employee) => boolean;

const hr: Ask = (user) => user.hr;
const self: Ask = (user, employee) => user.id === employee.id;
const manager: Ask = (user, employee) => user.id === employee.managerId;
const anyOf =
  (...permissions: Ask[]): Ask =>
  (user, employee) =>
    permissions.some((permission) => permission(user, employee));

export const policy = definePolicy<Employee>().rule(Employee, {
  visible: { salary: anyOf(hr, self, manager) },
  writable: { '*': () => false, salary: hr, title: anyOf(hr, manager) },
  overrides: {
    greeting() {
      return `hello ${viewerOf(this).name}`;
    },
  },
});
