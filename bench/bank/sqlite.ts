import { inGroups, openSqlite } from "../support/sqlite.js";
import { ACCOUNTS, type BankSetup, type BankStore, OPENING_BALANCE, type Teller, weigh } from "./workload.js";

const SCHEMA = "CREATE TABLE account (id INTEGER PRIMARY KEY, balance INTEGER NOT NULL CHECK (balance >= 0))";

export function open({ location, variant }: BankSetup): BankStore {
  const db = openSqlite(location, SCHEMA);
  const add = db.prepare("INSERT INTO account VALUES (?, ?)");
  db.transaction(() => {
    for (let id = 0; id < ACCOUNTS; id++) add.run(id, OPENING_BALANCE);
  })();
  const book = db.prepare("UPDATE account SET balance = balance + ? WHERE id = ?");
  const funds = db.prepare<[number], number>("SELECT balance FROM account WHERE id = ?").pluck();
  const balances = db.prepare<[], number>("SELECT balance FROM account ORDER BY id").pluck();
  const transfer = db.transaction((from: number, to: number, amount: number) => {
    book.run(amount, to);
    book.run(-amount, from);
  });

  const teller: Teller = {
    transfer: variant === "grouped" ? inGroups(db, transfer) : transfer,
    funds: (id) => funds.get(id) as number,
  };
  return { teller: () => teller, audit: () => weigh(balances.all()) };
}
