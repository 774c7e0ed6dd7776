// The domain classes and their storage. They know nothing of who is looking.
import { DataSource, EntitySchema } from 'typeorm';

export class Company {
  declare id: number;
  declare name: string;
  declare staff: Employee[];

  get payroll(): number {
    return this.staff.reduce((sum, employee) => sum + employee.salary, 0);
  }
  employee(id: number): Employee | undefined {
    return this.staff.find((employee) => employee.id === id);
  }
}

export class Employee {
  declare id: number;
  declare name: string;
  declare title: string;
  declare salary: number;
  declare email: string;
  /** A JSON column. */
  declare address: { city: string; street: string };
  declare hr: boolean;
  /** A hire that has not been announced. */
  declare incoming: boolean;
  declare managerId: number | null;
  declare company: Company;

  greeting(): string {
    return 'hello';
  }
  badge(): string {
    return `${this.greeting()}, I am ${this.name}`;
  }
}

const id = { type: Number, primary: true };
const entities = [
  new EntitySchema<Company>({
    name: 'Company',
    target: Company,
    columns: { id, name: { type: String } },
    relations: { staff: { type: 'one-to-many', target: 'Employee', inverseSide: 'company', cascade: true } },
  }),
  new EntitySchema<Employee>({
    name: 'Employee',
    target: Employee,
    columns: {
      id,
      name: { type: String },
      title: { type: String },
      salary: { type: Number },
      email: { type: String },
      address: { type: 'simple-json' },
      hr: { type: Boolean },
      incoming: { type: Boolean, default: false },
      managerId: { type: Number, nullable: true },
    },
    relations: { company: { type: 'many-to-one', target: 'Company' } },
  }),
];

/** A database in memory, with one company in it. */
export async function openDatabase(): Promise<DataSource> {
  const database = await new DataSource({ type: 'sqljs', entities, synchronize: true }).initialize();
  await database.getRepository(Company).save({
    id: 1,
    name: 'Acme',
    staff: [
      { id: 1, name: 'Ann', email: 'ann@acme.test', title: 'manager', salary: 9000, hr: false, managerId: null },
      { id: 2, name: 'Ben', email: 'ben@acme.test', title: 'engineer', salary: 7000, hr: false, managerId: 1 },
      { id: 3, name: 'Hal', email: 'hal@acme.test', title: 'head of HR', salary: 8000, hr: true, managerId: null },
      { id: 4, name: 'Ida', email: 'ida@acme.test', title: 'designer', salary: 6000, hr: false, incoming: true },
    ].map((employee) => ({ ...employee, address: { city: 'Leeds', street: `${employee.id} Mill Lane` } })),
  });
  return database;
}
