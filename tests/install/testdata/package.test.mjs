import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { test } from "node:test";

import { DuckDBInstance } from "@duckdb/node-api";
import Database from "better-sqlite3";
import { load, loadablePath } from "sqlsketch";

const require = createRequire(import.meta.url);
const VERSION = require("sqlsketch/package.json").version;

test("require gives what import does", () => {
  assert.deepEqual(require("sqlsketch"), { load, loadablePath });
});

test("SQLite can be loaded again while a statement runs", () => {
  const db = new Database(":memory:");
  db.loadExtension(loadablePath());
  for (const version of db.prepare("SELECT sqlsketch_version() FROM (VALUES (1), (2))").pluck().iterate()) {
    assert.equal(load(db), undefined);
    assert.equal(version, VERSION);
  }
});

test("loading a DuckDB instance, twice, serves its connections", async () => {
  const instance = await DuckDBInstance.create(":memory:", { allow_unsigned_extensions: "true" });
  await load(instance);
  await load(instance);
  const result = await (await instance.connect()).runAndReadAll("SELECT sqlsketch_version()");
  assert.deepEqual(result.getRows(), [[VERSION]]);
});

test("the package's folder may have a quote in its name", () => {
  const folder = resolve(mkdtempSync("it's "));
  cpSync("node_modules/sqlsketch", folder, { recursive: true });
  const script = `require("@duckdb/node-api").DuckDBInstance.create("", { allow_unsigned_extensions: "true" })
    .then(require(process.argv[1]).load).then(() => console.log("loaded"))`;
  assert.equal(execFileSync(process.execPath, ["-e", script, folder], { encoding: "utf8" }).trim(), "loaded");
});

test("errors say what to do", async () => {
  await assert.rejects(load(await DuckDBInstance.create()), /forbids unsigned.*DuckDBInstance\.create/);
  assert.throws(() => load("my.db"), /wants a database of better-sqlite3.*got String/);
  assert.throws(() => load(), /got undefined/);
});

test("a platform that the package lacks is named", (t) => {
  const real = Object.getOwnPropertyDescriptor(process, "platform");
  t.after(() => Object.defineProperty(process, "platform", real));
  Object.defineProperty(process, "platform", { value: "aix" });
  const message = new RegExp(`no library for aix-${process.arch}; this package has .*${real.value}-${process.arch}`);
  assert.throws(loadablePath, message);
  assert.throws(() => load(new Database(":memory:")), message);
});
