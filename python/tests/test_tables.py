import pickle
import random
from pathlib import Path

import numpy
import pandas
import polars
import pytest

from worldviews import InputError, KnowledgeBase, ModelWarning

TEMPLATES = "person(Name), age(Name,Age)"
COLUMNS = {"name": ["Ada", 'Bo "B", Jr.', "Cy). p(1"], "age": [36, None, 17]}
AGES = [{"N": "Ada", "A": 36}, {"N": "Cy). p(1", "A": 17}]


@pytest.mark.parametrize(
    "frame",
    [
        pandas.DataFrame(COLUMNS),
        pandas.DataFrame(COLUMNS).convert_dtypes(),
        pandas.DataFrame(COLUMNS).set_index("name"),
        pandas.DataFrame(COLUMNS | {"age": [numpy.int8(36), pandas.NA, numpy.float32(17)]}),
        polars.DataFrame(COLUMNS),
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


def test_what_is_wrong_with_a_frame_is_named() -> None:
    knowledge = KnowledgeBase()
    with pytest.raises(InputError, match="no column `Years`"):
        knowledge.add_table(pandas.DataFrame(COLUMNS), "age(Name,Years)")
    with pytest.raises(TypeError, match="a path or a data frame"):
        knowledge.add_table([1, 2], TEMPLATES)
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
