// This is CommonJS so that both `import` and `require` find it. index.d.ts documents the exports.
"use strict";

const fs = require("node:fs");
const path = require("node:path");

/** @import { DuckDBConnection, DuckDBInstance, SQLiteDatabase } from "./index.d.ts" */

// Each platform has a folder here, under Node's name for it.
const LIBRARIES = path.join(__dirname, "lib");

function loadablePath() {
  const platform = `${process.platform}-${process.arch}${usesMusl() ? "-musl" : ""}`;
  const platforms = fs.readdirSync(LIBRARIES);
  if (!platforms.includes(platform)) {
    throw new Error(
      `sqlsketch has no library for ${platform}; this package has ${platforms.join(", ")}. ` +
        "https://github.com/sqlsketch/sqlsketch/blob/main/docs/install.md lists the platforms " +
        "that `make npm` can build it for",
    );
  }
  return path.join(LIBRARIES, platform, "sqlsketch.duckdb_extension");
}

// musl, which is Alpine's C library, can't load a library written in Go.
function usesMusl() {
  try {
    return fs.readFileSync("/proc/self/maps", "latin1").includes("/ld-musl-");
  } catch {
    return false; // not Linux
  }
}

/**
 * @param {SQLiteDatabase | DuckDBConnection | DuckDBInstance} db
 * @returns {void | Promise<void>}
 */
function load(db) {
  const given = db?.constructor?.name ?? db;
  if (typeof db === "object" && db !== null) {
    if ("loadExtension" in db) return loadSQLite(db);
    if ("runAndReadAll" in db) return loadConnection(db);
    if ("connect" in db) return loadInstance(db);
  }
  throw new TypeError(
    "sqlsketch's load wants a database of better-sqlite3, or an instance or a connection of @duckdb/node-api, " +
      `got ${given}; with another driver, load the file that loadablePath() names`,
  );
}

/** @param {SQLiteDatabase} db */
function loadSQLite(db) {
  try {
    // SQLite refuses to replace a function while a statement is running, so look first.
    db.prepare("SELECT sqlsketch_version()");
  } catch {
    db.loadExtension(loadablePath());
  }
}

/** @param {DuckDBConnection} connection */
async function loadConnection(connection) {
  try {
    await connection.runAndReadAll(`LOAD '${loadablePath().replaceAll("'", "''")}'`);
  } catch (error) {
    if (!String(error).includes("allow_unsigned_extensions")) throw error;
    throw new Error(
      "this DuckDB database forbids unsigned extensions, which can't be changed while it is open; " +
        'open it with DuckDBInstance.create(path, { allow_unsigned_extensions: "true" })',
      { cause: error },
    );
  }
}

/** @param {DuckDBInstance} instance */
async function loadInstance(instance) {
  const connection = await instance.connect();
  try {
    await loadConnection(connection);
  } finally {
    connection.closeSync();
  }
}

module.exports = { load, loadablePath };
