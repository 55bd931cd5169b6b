# What DuckDB's community repository would keep as extensions/sqlsketch/description.yml.
# It has not been submitted. make/community.mk has the targets that its CI calls.
extension:
  name: sqlsketch
  description: Distinct counts, quantiles, top lists, entropy and other statistics in one pass and small memory, with error bounds
  version: 0.1.0
  language: Go
  build: make
  license: MIT
  requires_toolchains: "go;python3"
  excluded_platforms: "wasm_mvp;wasm_eh;wasm_threads;linux_amd64_musl;linux_arm64_musl;windows_amd64_mingw;windows_amd64_rtools;windows_arm64"
  maintainers:
    - sqlsketch

repo:
  github: sqlsketch/sqlsketch
  ref: v0.1.0

docs:
  hello_world: |
    -- Keep a sketch of each day's visitors. Unlike the days' counts, the sketches add up.
    CREATE TABLE daily AS
    SELECT range % 7 AS day, distinct_sketch(range % 100) AS visitors FROM range(10000) GROUP BY day;

    SELECT sketch_distinct(sketch_merge(visitors)) AS visitors_this_week FROM daily;
  extended_description: |
    A sketch is a small summary of a column, built in one pass. It can be stored as a BLOB, merged with
    others, and asked for an estimate with its bounds. The same sketches work in SQLite and on Spark.
    `FROM sqlsketch_functions()` lists every function, with an example.
