import Database from "better-sqlite3";

const db = new Database(":memory:");
db.loadExtension("dist/sqlsketch.duckdb_extension");
console.log(db.prepare(process.argv[2]).pluck().get());
