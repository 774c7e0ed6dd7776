// Who may see, change and call what, said once. Whatever is not listed here does not reach a user.
import { definePolicy, viewerOf } from 'selfview/policy';
import { Company, Employee } from './model.js';

const isHr = (user: Employee): boolean => user.hr;
const isSelfOrHr = (user: Employee, employee: Employee): boolean => user.hr || user.id === employee.id;
const isManagerOrHr = (user: Employee, employee: Employee): boolean => user.hr || user.id === employee.managerId;
const isText = (_: Employee, value: unknown): boolean => typeof value === 'string';

export const policy = definePolicy<Employee>({ strict: true })
  .rule(Company, {
    visible: { name: true, staff: true, payroll: isHr },
    callable: { employee: true },
  })
  .rule(Employee, {
    visibleIf: (user, employee) => !employee.incoming || user.hr,
    visible: {
      id: true,
      name: true,
      title: true,
      email: isSelfOrHr,
      'address.city': true,
      'address.street': isSelfOrHr,
      salary: (user, employee) => isSelfOrHr(user, employee) || isManagerOrHr(user, employee),
    },
    masks: { email: (_, employee) => employee.email.replace(/(?<=.).*(?=@)/, '***') },
    writable: { title: isManagerOrHr, salary: isHr, 'address.city': isManagerOrHr, 'address.street': isSelfOrHr },
    accepts: { title: isText, salary: (_, salary) => typeof salary === 'number', 'address.*': isText },
    callable: { badge: true },
    overrides: {
      greeting() {
        return `hello ${viewerOf(this).name}`;
      },
    },
  });
