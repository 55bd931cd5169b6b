// signals.mjs ENGINE QUERY runs a query while a child sends signals, and other children end.
import { spawn } from "node:child_process";

const [engine, query] = process.argv.slice(2);
let run;
if (engine === "sqlite") {
  const { default: Database } = await import("better-sqlite3");
  const db = new Database(":memory:");
  db.loadExtension("dist/sqlsketch");
  run = () => db.prepare(query).all();
} else {
  const { DuckDBInstance } = await import("@duckdb/node-api");
  const db = await (await DuckDBInstance.create(":memory:", { allow_unsigned_extensions: "true" })).connect();
  await db.run("LOAD './dist/sqlsketch.duckdb_extension'");
  run = () => db.runAndReadAll(query);
}

const first = new Promise((resolve) => process.on("SIGHUP", resolve));
const sender = spawn("sh", ["-c", `while kill -HUP ${process.pid}; do sleep 0.001; done`], { stdio: "ignore" });
await first;
spawn("sleep", ["0.02"]);
await run();
sender.kill();
await new Promise((resolve) => sender.on("exit", resolve));
