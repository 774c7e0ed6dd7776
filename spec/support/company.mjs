import { definePolicy, viewerOf } from 'selfview/policy';

export class Employee {
  constructor(name, salary) {
    Object.assign(this, { name, salary, title: 'engineer', roles: ['staff'] });
  }
  get monthly() {
    return this.salary / 12;
  }
  greeting() {
    return 'hello';
  }
  badge() {
    return `${this.greeting()}, I am ${this.name} on ${this.salary}`;
  }
  raise() {
    this.salary++;
  }
}

export class Manager extends Employee {
  #reports = [];
  deputy = null;
  review() {
    return `${this.#reports.length} ${this.greeting()} ${this.salary} ${this.deputy?.salary}`;
  }
  promote() {
    this.#reports.at(0);
    this.salary = 1;
  }
  hire(employee) {
    this.#reports.push(employee);
    return this;
  }
  get reports() {
    return this.#reports;
  }
  each(visit) {
    this.#reports.forEach((report) => visit(report));
  }
  blame() {
    throw Object.assign(new Error('blamed'), { culprit: this.#reports[0] });
  }
}

export function makeCompany() {
  const [ann, ben] = [new Manager('Ann', 9001), new Employee('Ben', 7002)];
  Object.assign(ann.hire(ben), { deputy: ben });
  return {
    ann,
    ben,
    staff: [ann, ben],
    byName: new Map([['Ben', ben]]),
    team: new Set([ben]),
    later: Promise.resolve(ben),
    finder: () => () => ben,
  };
}

export const policy = definePolicy().rule(Employee, {
  visible: { salary: (user, employee) => user.hr || user.name === employee.name },
  writable: { '*': (user) => user.hr, title: (user, employee) => user.name === employee.name },
  overrides: {
    greeting() {
      return `hello ${viewerOf(this).name}`;
    },
  },
});
