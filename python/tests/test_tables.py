import io
import pickle
import random
import warnings
from collections.abc import Callable
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from pathlib import Path

import numpy
import pandas
import polars
import pyarrow
import pyarrow.csv
import pytest

from worldviews import InputError, KnowledgeBase, ModelWarning

TEMPLATES = "person(Name), age(Name,Age)"
COLUMNS = {"name": ["Ada", 'Bo "B", Jr.', "Cy). p(1"], "age": [36, None, 17]}
AGES = [{"N": "Ada", "A": 36}, {"N": "Cy). p(1", "A": 17}]


class Rows:
    """A frame of some other library."""

    columns = tuple(COLUMNS)

    def iter_rows(self) -> list[tuple[object, ...]]:
        return list(zip(*COLUMNS.values(), strict=True))


@pytest.mark.parametrize(
    "frame",
    [
        pandas.DataFrame(COLUMNS),
        pandas.DataFrame(COLUMNS).convert_dtypes(),
        pandas.DataFrame(COLUMNS).set_index("name"),
        pandas.DataFrame(COLUMNS | {"age": [numpy.int8(36), pandas.NA, numpy.float32(17)]}),
        polars.DataFrame(COLUMNS),
        pyarrow.table(COLUMNS),
        pyarrow.record_batch(COLUMNS),
        Rows(),
        polars.DataFrame(COLUMNS | {"age": [36.0, float("nan"), 17.0]}),
    ],
)
def test_a_frame_is_one_rule_with_gaps(frame: object, tmp_path: Path) -> None:
    knowledge, again = KnowledgeBase(), KnowledgeBase()
    assert knowledge.add_table(frame, TEMPLATES) == 1
    assert [binding["N"] for binding in knowledge.query("person(N)").bindings] == COLUMNS["name"]
    knowledge.save(tmp_path / "kept.ron")
    again.load(tmp_path / "kept.ron")
    assert knowledge.query("age(N,A)").bindings == again.query("age(N,A)").bindings == AGES


def test_a_file_gives_what_its_frame_does(tmp_path: Path) -> None:
    pandas.DataFrame(COLUMNS).to_csv(tmp_path / "people.csv")
    knowledge = KnowledgeBase()
    knowledge.add_table(tmp_path / "people.csv", TEMPLATES)
    assert pandas.DataFrame(knowledge.query("age(N,A)").bindings).to_dict("records") == AGES


def facts(table: object) -> list[dict[str, object]]:
    knowledge = KnowledgeBase()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)
        knowledge.add_table(table, "v(Id,V)")
    return list(knowledge.query("v(Id,V)").bindings)


def own_csv(frame: object) -> bytes:
    if isinstance(frame, pandas.DataFrame):
        return frame.to_csv(index=False).encode()
    if isinstance(frame, polars.DataFrame):
        return frame.write_csv().encode()
    written = io.BytesIO()
    pyarrow.csv.write_csv(frame, written)
    return written.getvalue()


KINDS = {
    "flags": [True, False, None],
    "dates": [date(2020, 1, 5), date(1999, 12, 31), None],
    "midnights": [datetime(2020, 1, 5), datetime(1999, 12, 31), None],
    "moments": [datetime(2020, 1, 5), datetime(1999, 12, 31, 23, 59, 1, 500), None],
    "zoned": [datetime(2020, 1, 5, tzinfo=timezone.utc), datetime(1999, 12, 31, 8, tzinfo=timezone.utc), None],
    "times": [time(8, 30), time(0, 0, 1, 500), None],
    "floats": [0.1, 1e-7, 58.0],
    "infinities": [float("inf"), -2.5, None],
    "decimals": [Decimal("1.50"), Decimal("12345678901234567.25"), Decimal("3.00")],
    "large": [2**31, -(2**31), 2**62],
    "separators": ["a;b;c", "a|b\tc", "a,b,c"],
    "strings": ["58", " 007 ", 'two\r\n"lines"'],
    "blanks": ["", " ", "NA"],
}
FRAMES = {
    f"{make.__module__}-{kind}": make({"id": [1, 2, 3], "v": values})
    for make in (pandas.DataFrame, polars.DataFrame, pyarrow.table)
    for kind, values in KINDS.items()
}
for name, make, kind, convert in [
    ("pandas-float32", pandas.DataFrame, "floats", lambda frame: frame.astype({"v": "float32"})),
    ("pandas-nullable", pandas.DataFrame, "flags", lambda frame: frame.convert_dtypes()),
    ("pandas-category", pandas.DataFrame, "midnights", lambda frame: frame.astype({"v": "category"})),
    ("pandas-period", pandas.DataFrame, "midnights", lambda frame: frame.assign(v=frame.v.dt.to_period("M"))),
    ("pandas-duration", pandas.DataFrame, "midnights", lambda frame: frame.assign(v=frame.v - frame.v[1])),
    ("polars-float32", polars.DataFrame, "floats", lambda frame: frame.cast({"v": polars.Float32})),
    ("polars-category", polars.DataFrame, "separators", lambda frame: frame.cast({"v": polars.Categorical})),
    ("polars-nanoseconds", polars.DataFrame, "moments", lambda frame: frame.cast({"v": polars.Datetime("ns")})),
    (
        "arrow-dictionary",
        pyarrow.table,
        "strings",
        lambda frame: frame.set_column(1, "v", frame[1].dictionary_encode()),
    ),
]:
    FRAMES[name] = convert(make({"id": [1, 2, 3], "v": KINDS[kind]}))


@pytest.mark.parametrize("name", FRAMES)
def test_a_frame_gives_what_its_own_csv_does(name: str, tmp_path: Path) -> None:
    (tmp_path / "own.csv").write_bytes(own_csv(FRAMES[name]))
    assert facts(FRAMES[name]) == facts(tmp_path / "own.csv") != []


def test_nothing_is_guessed_of_a_frame() -> None:
    knowledge = KnowledgeBase()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        knowledge.add_table(pandas.DataFrame({"skills": ["a;b;c", "d;e;f"]}), "p(Column1)")
        knowledge.add_table(pandas.DataFrame([[1, 2], [3, 4]]), "q(Column1,Column2)")
    assert next(knowledge.world_views()).known == ['p("a;b;c")', 'p("d;e;f")', "q(1,2)", "q(3,4)"]


def test_an_edited_frame_keeps_its_own_rows() -> None:
    knowledge = KnowledgeBase()
    for value in (1, 2):
        knowledge.add_table(polars.DataFrame({"a": [value]}), "p(A)")
    knowledge.replace(2, '#table "data frame" : q(A).')
    assert next(knowledge.world_views()).known == ["p(1)", "q(2)"]


def test_a_column_that_is_not_read_may_hold_anything() -> None:
    knowledge = KnowledgeBase()
    table = pyarrow.table({"a": [1], "b": [[timedelta(1)]]})
    with pytest.raises(InputError, match="the column `b` holds list"):
        knowledge.add_table(table, "p(B)")
    knowledge.add_table(table, "p(A)")
    knowledge.add_facts("q", pyarrow.table({"a": [1, 2], "b": [3, 4]}))
    assert next(knowledge.world_views()).known == ["p(1)", "q(1,3)", "q(2,4)"]


def test_what_is_wrong_with_a_frame_is_named() -> None:
    knowledge = KnowledgeBase()
    with pytest.raises(InputError, match="no column `Years`"):
        knowledge.add_table(pandas.DataFrame(COLUMNS), "age(Name,Years)")
    with pytest.raises(TypeError, match="a path or a data frame"):
        knowledge.add_table([1, 2], TEMPLATES)
    with pytest.raises(TypeError, match="`collect` it"):
        knowledge.add_table(polars.LazyFrame(COLUMNS), TEMPLATES)
    with pytest.raises(InputError, match="row 3: the cell under `name` has a null character"):
        knowledge.add_table(pandas.DataFrame(COLUMNS | {"name": ["a", "b\0", "c"]}), TEMPLATES)
    with pytest.warns(ModelWarning, match="`1.5` under Age is a string"):
        knowledge.add_table(pandas.DataFrame(COLUMNS | {"age": [1, 1.5, 2]}), TEMPLATES)
    assert list(knowledge.rules) == [1]


def test_certain_and_possible_answers_are_those_of_pandas() -> None:
    dice = random.Random(1)
    frame = pandas.DataFrame([[dice.choice([1, 2, 3, None]) for _ in "ab"] for _ in range(200)], columns=["a", "b"])
    knowledge = KnowledgeBase()
    knowledge.add_table(frame.rename_axis("id"), "row(Id), has(Id,a,A), has(Id,b,B)")
    knowledge.add("""
        is(R,C,V) :- has(R,C,V).
        1 { is(R,C,1..3) } 1 :- row(R), C = (a;b), !has(R,C,_).
        fits(R) :- is(R,a,A), is(R,b,B), A >= B.""")
    for query, holds in [
        ("K fits(R)", frame.a.fillna(1) >= frame.b.fillna(3)),
        ("M fits(R)", frame.a.fillna(3) >= frame.b.fillna(1)),
    ]:
        assert sorted(binding["R"] for binding in knowledge.query(query).bindings) == list(frame.index[holds])


def test_results_can_be_pickled() -> None:
    knowledge = KnowledgeBase()
    knowledge.add("p(1) | p(f(2)). q :- not p(1).")
    answer = knowledge.query("M p(X)")
    others = [knowledge.why("q"), knowledge.share("p(X)"), knowledge.count(), knowledge.execute(":list")]
    for result in [answer, next(knowledge.world_views()), *others]:
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
    copy = pickle.loads(pickle.dumps(answer))
    assert (copy.bindings, copy.evidence, copy.to_json()) == (answer.bindings, answer.evidence, answer.to_json())


@pytest.mark.parametrize("library", [pandas.DataFrame, polars.DataFrame, pyarrow.table])
def test_a_frame_brings_its_types(library: Callable[[dict[str, object]], object]) -> None:
    frame = library({"pay": [1.125, None], "since": [datetime(2024, 3, 4, 9), None], "paid": [True, False]})
    knowledge = KnowledgeBase()
    knowledge.add_table(frame, "pay(#number(Pay)), since(#date(Since)), paid(#row,#flag(Paid))")
    known = {"pay(1.125)", "since(date(2024,3,4))", "paid(1,true)", "paid(2,false)"}
    assert set(next(knowledge.world_views()).known) == known
