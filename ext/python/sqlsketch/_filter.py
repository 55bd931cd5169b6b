"""Turns the user's filter into conditions that are safe to put into a query.

The filter's text is never part of a statement that runs. DuckDB parses it into a tree, the tree is checked, its
columns and parameters get names of our own, and DuckDB writes SQL from what is left.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ._executor import session

_Node = dict[str, Any]

# What can be worked out from one row. Subqueries, which could read any file, are not here.
_ALLOWED = {
    "BETWEEN", "CASE", "CAST", "COLLATE", "COLUMN_REF", "COMPARISON", "CONJUNCTION", "CONSTANT",
    "FUNCTION", "OPERATOR", "PARAMETER", "TYPE",
}  # fmt: skip


class Condition(NamedTuple):
    """One of the parts that AND joins."""

    sql: str
    columns: frozenset[str]
    parameters: dict[str, object]


def parse(where: str, params: Sequence[object] | Mapping[str, object], alias: Callable[[str], str]) -> list[Condition]:
    """Split a filter at its ANDs. alias gives our name for one of the user's columns."""
    if not isinstance(where, str) or isinstance(params, str):
        raise TypeError("""give where as text and its values as a list, as in where="day >= ?", params=[first]""")
    given = dict(params) if isinstance(params, Mapping) else {str(i + 1): value for i, value in enumerate(params)}
    expression = _expression(where)
    for node in _walk(expression):
        if node["class"] not in _ALLOWED:
            raise ValueError(f"where may use only a row's own columns, but has a {node['class'].lower()}")
    wanted = sorted({node["identifier"] for node in _walk(expression) if node["class"] == "PARAMETER"})
    if wanted != sorted(given):
        raise ValueError(f"where has the parameters {wanted}, but params gives {sorted(given)}")

    conditions = []
    for part in _conjuncts(expression):
        columns, parameters = set(), {}
        for node in _walk(part):
            if node["class"] == "COLUMN_REF":  # any further names are fields of a struct
                node["column_names"][0] = alias(node["column_names"][0])
                columns.add(node["column_names"][0])
            elif node["class"] == "PARAMETER":
                name = f"w{wanted.index(node['identifier'])}"
                parameters[name] = given[node["identifier"]]
                node["identifier"] = name
        conditions.append(Condition(_sql(part), frozenset(columns), parameters))
    return conditions


def _expression(where: str) -> _Node:
    tree = _tree(f"SELECT {where}")
    if tree["error"]:
        raise ValueError(f"where must be a condition in DuckDB's SQL: {tree['error_message']}")
    select, bare = tree["statements"][0]["node"], _tree("SELECT 1")["statements"][0]["node"]
    selected: list[_Node] = select.get("select_list", [])
    is_alone = len(tree["statements"]) == 1 and len(selected) == 1 and not selected[0]["alias"]
    if not is_alone or select != bare | {"select_list": selected}:
        raise ValueError(f"where must be one condition and nothing else, got {where!r}")
    return selected[0]


def _conjuncts(node: _Node) -> list[_Node]:
    if node["type"] != "CONJUNCTION_AND":
        return [node]
    return [part for child in node["children"] for part in _conjuncts(child)]


def _walk(tree: object) -> Iterator[_Node]:
    """Yield every expression in a tree."""
    if isinstance(tree, dict):
        if "class" in tree:
            yield tree
        tree = list(tree.values())
    if isinstance(tree, list):
        for child in tree:
            yield from _walk(child)


def _tree(statement: str) -> _Node:
    with session() as db:
        tree: _Node = json.loads(db.execute("SELECT json_serialize_sql(?)", [statement]).fetchall()[0][0])
    return tree


def _sql(expression: _Node) -> str:
    tree = _tree("SELECT 1")
    tree["statements"][0]["node"]["select_list"] = [expression]
    with session() as db:
        statement: str = db.execute("SELECT json_deserialize_sql(?)", [json.dumps(tree)]).fetchall()[0][0]
    return f"({statement.removeprefix('SELECT ')})"
