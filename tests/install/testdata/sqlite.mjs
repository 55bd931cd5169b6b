import Database from "better-sqlite3";
import { load } from "sqlsketch";

const db = new Database(":memory:");
load(db);
console.log(db.prepare(process.argv[2]).pluck().get());
