// The domain classes and their storage. They know nothing of who is looking.
import { DataSource, EntitySchema } from 'typeorm';

export class Company {
  get payroll() { return this.staff.reduce((sum, employee) => sum + (employee.salary ?? 0), 0); }
  employee(id) { return this.staff.find((employee) => employee.id === id); }
}

export class Employee {
  greeting() { return 'hello'; }
  badge() { return `${this.greeting()}, I am ${this.name}`; }
}

const id = { type: Number, primary: true };
const entities = [
  new EntitySchema({
    name: 'Company', target: Company, columns: { id, name: { type: String } },
    relations: { staff: { type: 'one-to-many', target: 'Employee', inverseSide: 'company', cascade: true } },
  }),
  new EntitySchema({
    name: 'Employee', target: Employee,
    columns: { id, name: { type: String }, title: { type: String }, salary: { type: Number }, hr: { type: Boolean }, managerId: { type: Number, nullable: true } },
    relations: { company: { type: 'many-to-one', target: 'Company' } },
  }),
];

/** A database in memory, with one company in it. */
export async function openDatabase() {
  const database = await new DataSource({ type: 'sqljs', entities, synchronize: true }).initialize();
  await database.getRepository(Company).save({
    id: 1, name: 'Acme',
    staff: [
      { id: 1, name: 'Ann', title: 'manager', salary: 9000, hr: false, managerId: null },
      { id: 2, name: 'Ben', title: 'engineer', salary: 7000, hr: false, managerId: 1 },
      { id: 3, name: 'Hal', title: 'head of HR', salary: 8000, hr: true, managerId: null },
    ],
  });
  return database;
}
