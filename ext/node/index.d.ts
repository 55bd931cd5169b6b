/** A database of better-sqlite3. */
export interface SQLiteDatabase {
  loadExtension(path: string): unknown;
  prepare(sql: string): unknown;
}

/** A connection of `@duckdb/node-api`. */
export interface DuckDBConnection {
  runAndReadAll(sql: string): Promise<unknown>;
}

/** An instance of `@duckdb/node-api`. */
export interface DuckDBInstance {
  connect(): Promise<DuckDBConnection & { closeSync(): void }>;
}

/** Adds the functions to a SQLite connection. A second call does nothing. */
export function load(db: SQLiteDatabase): void;

/**
 * Adds the functions to a DuckDB database, for all its connections. A second call does nothing.
 * The instance must have been created with `{ allow_unsigned_extensions: "true" }`.
 */
export function load(db: DuckDBConnection | DuckDBInstance): Promise<void>;

/**
 * Returns the absolute path of the library, which serves both engines.
 * Throws if the package has none for this platform.
 */
export function loadablePath(): string;
