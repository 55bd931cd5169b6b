import { DuckDBInstance } from "@duckdb/node-api";
import { load } from "sqlsketch";

const instance = await DuckDBInstance.create(":memory:", { allow_unsigned_extensions: "true" });
const db = await instance.connect();
await load(db);
console.log((await db.runAndReadAll(process.argv[2])).getRows()[0][0]);
