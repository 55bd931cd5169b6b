"""Blobs to and from Python's datasketches, which is Apache's C++ library, in both engines."""

import bisect
import random
from collections import Counter
from pathlib import Path

import apsw
import datasketches as ds
import duckdb
import pytest

LIBRARY = Path(__file__).resolve().parents[2] / "dist/sqlsketch.duckdb_extension"
EVERY_ITEM = ds.frequent_items_error_type.NO_FALSE_NEGATIVES

VALUES = {
    "BIGINT": lambda i: i * 2654435761 - 2**40,
    "DOUBLE": lambda i: i / 4 - 100,
    "TEXT": lambda i: f"é{i}" + "x" * (i % 40),
}


class Database:
    def __init__(self, engine):
        if engine == "sqlite":
            self.connection = apsw.Connection(":memory:")
            self.connection.enable_load_extension(True)
            self.connection.load_extension(str(LIBRARY))
        else:
            self.connection = duckdb.connect(config={"allow_unsigned_extensions": True, "threads": 1})
            self.connection.load_extension(str(LIBRARY))
        self.engine = engine

    def get(self, select, *parameters):
        (row,) = self.connection.execute(f"SELECT {select}", parameters).fetchall()
        return row if len(row) > 1 else row[0]

    def bounds(self, call, *parameters):
        return tuple(map(float, self.get(f"b ->> 'lower', b ->> 'upper' FROM (SELECT {call} AS b)", *parameters)))

    def load(self, sql_type, values):
        """Make t, whose one column is x."""
        self.connection.execute(f"DROP TABLE IF EXISTS t; CREATE TABLE t (x {sql_type})")
        if self.engine == "sqlite":
            self.connection.executemany("INSERT INTO t VALUES (?)", [(x,) for x in values])
        else:
            self.connection.execute("INSERT INTO t SELECT unnest(?)", [list(values)])


@pytest.fixture(scope="module", params=["sqlite", "duckdb"])
def db(request):
    return Database(request.param)


def fed(sketch, values):
    for x in values:
        sketch.update(x)
    return sketch


def trimmed(sketch):
    sketch.trim()
    return sketch.compact()


def union_of(union, sketches):
    return fed(union, sketches).get_result()


@pytest.mark.parametrize("sql_type", VALUES)
@pytest.mark.parametrize("n", [1, 100, 6000])
def test_builders_make_what_datasketches_would(db, sql_type, n):
    values = [VALUES[sql_type](i) for i in range(n)]
    db.load(sql_type, values)
    hll, theta = db.get("sketch_export(hll_sketch(x)), sketch_export(theta_sketch(x)) FROM t")
    assert ds.hll_sketch.deserialize(hll).get_estimate() == pytest.approx(fed(ds.hll_sketch(12), values).get_estimate())
    assert theta == trimmed(fed(ds.update_theta_sketch(12), values)).serialize()


@pytest.mark.parametrize("width", [ds.HLL_4, ds.HLL_6, ds.HLL_8])
@pytest.mark.parametrize("form", ["serialize_compact", "serialize_updatable"])
def test_hll(db, width, form):
    for lg_k, n in [(12, 0), (12, 5), (12, 200), (4, 50_000), (10, 30_000), (14, 30_000)]:
        theirs, other = fed(ds.hll_sketch(lg_k, width), range(n)), fed(ds.hll_sketch(12), range(20_000, 25_000))
        blob = getattr(theirs, form)()
        assert db.get("sketch_distinct(sketch_import(?))", blob) == round(theirs.get_estimate())
        two_deviations = db.bounds("sketch_distinct_bounds(sketch_import(?), 0.9545)", blob)
        assert two_deviations == pytest.approx((theirs.get_lower_bound(2), theirs.get_upper_bound(2)), rel=0.01, abs=1)
        merged = db.get(
            "sketch_export(sketch_union(sketch_import(?), sketch_import(?)))", blob, other.serialize_compact()
        )
        # The C++ union can drop a sketch that it has to fold, so it gets both at the coarser size.
        coarser = min(lg_k, 12)
        parts = [fed(ds.hll_sketch(coarser), values) for values in (range(n), range(20_000, 25_000))]
        want = union_of(ds.hll_union(coarser), parts)
        assert ds.hll_sketch.deserialize(merged).get_estimate() == pytest.approx(want.get_estimate(), rel=0.001)
        # What DataSketches has merged imports too.
        assert db.get("sketch_distinct(sketch_import(?))", getattr(want, form)()) == round(want.get_estimate())


def test_an_empty_side_changes_nothing(db):
    for empty, full in [
        (ds.cpc_sketch(11), fed(ds.cpc_sketch(11), range(5000))),
        (ds.update_theta_sketch().compact(), fed(ds.update_theta_sketch(), range(50_000)).compact()),
        (ds.tdigest_double(), fed(ds.tdigest_double(), range(5000))),
    ]:
        for pair in [(empty, full), (full, empty)]:
            union = "sketch_export(sketch_union(sketch_import(?), sketch_import(?)))"
            assert db.get(union, *(s.serialize() for s in pair)) == full.serialize()


def test_cpc(db):
    for lg_k, n in [(11, 1), (11, 50), (11, 500), (11, 3000), (5, 50_000), (14, 100_000)]:
        theirs, other = fed(ds.cpc_sketch(lg_k), range(n)), fed(ds.cpc_sketch(11), range(400, 2400))
        assert db.get("sketch_distinct(sketch_import(?))", theirs.serialize()) == round(theirs.get_estimate())
        merged = db.get(
            "sketch_export(sketch_union(sketch_import(?), sketch_import(?)))", theirs.serialize(), other.serialize()
        )
        want = union_of(ds.cpc_union(11), [theirs, other])
        assert ds.cpc_sketch.deserialize(merged).get_estimate() == want.get_estimate()
        assert db.get("sketch_distinct(sketch_import(?))", want.serialize()) == round(want.get_estimate())


@pytest.mark.parametrize(("ordered", "compress"), [(True, False), (False, False), (True, True)])
def test_theta(db, ordered, compress):
    for n, sampled in [(1, 1), (3000, 1), (3, 0.001), (40_000, 1), (40_000, 0.05)]:
        a = fed(ds.update_theta_sketch(12, sampled), range(n)).compact(ordered)
        b = fed(ds.update_theta_sketch(12), range(2000, 30_000)).compact(ordered)
        for function, want in {
            "sketch_union": union_of(ds.theta_union(12), [a, b]),
            "sketch_intersect": union_of(ds.theta_intersection(), [a, b]),
            "sketch_except": ds.theta_a_not_b().compute(a, b),
        }.items():
            blob, count = db.get(
                "sketch_export(s), sketch_distinct(s) "
                f"FROM (SELECT {function}(sketch_import(?), sketch_import(?)) AS s)",
                *(s.serialize(compress) for s in (a, b)),
            )
            assert count == round(want.get_estimate())
            assert sorted(ds.compact_theta_sketch.deserialize(blob)) == sorted(want)


@pytest.mark.parametrize(
    ("kind", "type_"), [(ds.kll_doubles_sketch, "kll_double"), (ds.kll_floats_sketch, "kll_float")]
)
@pytest.mark.parametrize(("k", "n"), [(200, 1), (200, 150), (8, 5000), (200, 50_000), (40_000, 50_000)])
def test_kll(db, kind, type_, k, n):
    theirs = fed(kind(k), random.Random(1).sample(range(1, n + 1), n))
    s = db.get("sketch_import(?, ?)", theirs.serialize(), type_)
    back = ds.kll_doubles_sketch.deserialize(db.get("sketch_export(?)", s))
    assert db.get("sketch_rows(?), sketch_quantile(?, 0), sketch_quantile(?, 1)", s, s, s) == (n, 1, n)
    assert (back.n, back.get_min_value(), back.get_max_value()) == (n, 1, n)
    for q in [0.311, 0.507, 0.693]:
        assert db.get("sketch_quantile(?, ?)", s, q) == theirs.get_quantile(q, True) == back.get_quantile(q, True)
        lower, upper = db.bounds("sketch_quantile_bounds(?, ?, 0.999)", s, q)
        assert lower - 1 < q * n <= upper


@pytest.mark.parametrize("builder", ["quantile_sketch(x)", "quantile_sketch(x, 0.001)", "quantile_sketch(x, 0.05)"])
@pytest.mark.parametrize("distinct", [30, 10**9])
def test_our_quantiles_keep_the_error_that_kll_states(db, builder, distinct):
    rng = random.Random(2)
    values = [float(rng.randrange(distinct)) for _ in range(30_000)]
    db.load("DOUBLE", values)
    theirs = ds.kll_doubles_sketch.deserialize(db.get(f"sketch_export({builder}) FROM t"))
    values.sort()
    worst = max(abs(theirs.get_rank(x, True) - bisect.bisect(values, x) / len(values)) for x in values[::50])
    assert worst <= theirs.normalized_rank_error(False)
    theirs.merge(fed(ds.kll_doubles_sketch(200), values))
    assert fed(theirs, values).n == 3 * len(values)
    assert theirs.get_rank(values[15_000], True) == pytest.approx(0.5, abs=0.06)


@pytest.mark.parametrize("kind", [ds.tdigest_double, ds.tdigest_float])
def test_tdigest(db, kind):
    rng = random.Random(3)
    values = [rng.lognormvariate(0, 1) for _ in range(20_000)]
    halves = [fed(kind(100), values[:10_000]), fed(kind(200), values[10_000:])]
    blobs = [half.serialize() for half in halves]
    for q in [0.01, 0.3, 0.99]:
        assert db.get("sketch_quantile(sketch_import(?), ?)", blobs[0], q) == pytest.approx(
            halves[0].get_quantile(q), rel=1e-5
        )
    s = db.get("sketch_union(sketch_import(?), sketch_import(?))", *blobs)
    back = ds.tdigest_double.deserialize(db.get("sketch_export(?)", s))
    values.sort()
    assert (back.get_total_weight(), back.k) == (20_000, 100)
    assert (back.get_min_value(), back.get_max_value()) == pytest.approx((values[0], values[-1]))
    for rank in [200, 10_000, 19_800]:
        lower, upper = db.bounds("sketch_quantile_bounds(?, ?)", s, rank / 20_000)
        assert lower < values[rank - 1] < upper
        assert db.get("sketch_rank(?, ?)", s, values[rank - 1]) == pytest.approx(rank / 20_000, abs=0.005)


def frequent(type_):
    """The class of a frequent-items sketch, what its serializers take, and how an item is made."""
    if type_ == "frequent_text":
        return ds.frequent_strings_sketch, [], "é{}".format
    return ds.frequent_items_sketch, [ds.PyLongsSerDe()], int


@pytest.mark.parametrize("type_", ["frequent_text", "frequent_integer"])
def test_frequent_items(db, type_):
    kind, serde, item = frequent(type_)
    rng = random.Random(4)
    for lg_k, rows, skew in [(k, n, s) for k in (3, 4, 8) for n in (5, 7, 13, 50, 5000) for s in (0.1, 1, 3)]:
        values = [item(int(rng.paretovariate(skew)) % 10**9) for _ in range(rows)]
        theirs, exact = fed(kind(lg_k), values[::2]), Counter(values)
        theirs.merge(fed(kind(lg_k), values[1::2]))
        s = db.get("sketch_import(?, ?)", theirs.serialize(*serde), type_)
        if theirs.is_empty() or theirs.total_weight < rows:  # DataSketches forgets a sketch that has no counters left
            continue
        back = kind.deserialize(db.get("sketch_export(?)", s), *serde)
        assert db.get("sketch_rows(?)", s) == back.total_weight == rows
        for x, count in exact.most_common(5) + exact.most_common()[-2:]:
            lower, upper = db.bounds("sketch_count_bounds(?, ?)", s, x)
            assert lower <= count <= upper
            assert (lower, upper) == (theirs.get_lower_bound(x), theirs.get_upper_bound(x))
            assert (lower, upper) == (back.get_lower_bound(x), back.get_upper_bound(x))


@pytest.mark.parametrize(("type_", "sql_type"), [("frequent_text", "TEXT"), ("frequent_integer", "BIGINT")])
def test_our_heavy_sketch_as_frequent_items(db, type_, sql_type):
    kind, serde, item = frequent(type_)
    rng = random.Random(5)
    values = [item(int(rng.paretovariate(0.3)) % 10**9) for _ in range(10_000)]
    db.load(sql_type, values)
    theirs, exact = kind.deserialize(db.get("sketch_export(heavy_sketch(x, 0.02)) FROM t"), *serde), Counter(values)
    assert all(theirs.get_lower_bound(x) <= count <= theirs.get_upper_bound(x) for x, count in exact.items())
    assert theirs.get_frequent_items(EVERY_ITEM)[0][0] == exact.most_common(1)[0][0]
