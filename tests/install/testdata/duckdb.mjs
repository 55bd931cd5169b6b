import { DuckDBInstance } from "@duckdb/node-api";

const instance = await DuckDBInstance.create(":memory:", { allow_unsigned_extensions: "true" });
const db = await instance.connect();
await db.run("LOAD './dist/sqlsketch.duckdb_extension'");
console.log((await db.runAndReadAll(process.argv[2])).getRows()[0][0]);
