import { DuckDBInstance } from "@duckdb/node-api";
import Database from "better-sqlite3";
import { load, loadablePath } from "sqlsketch";

const instance = await DuckDBInstance.create();
export const results: [void, Promise<void>, Promise<void>, string] = [
  load(new Database()),
  load(instance),
  load(await instance.connect()),
  loadablePath(),
];

// @ts-expect-error A path is no database.
load("my.db");
