import pickle
import random
from decimal import Decimal
from pathlib import Path

import pytest

from worldviews import InputError, KnowledgeBase, LimitError, Symbol, Value, parse, term

PIECES = ['"', "\\", "\n", "\t", "\0", "%", "%*", "*%", ".", ")", "(", ",", " ", "\xa0", "\u2028", "é", "😀", "n", ":-"]


def any_value(dice: random.Random, depth: int = 0) -> Value:
    parts = [any_value(dice, depth + 1) for _ in range(dice.randrange(3 - depth))] if depth < 3 else []
    return dice.choice(
        [
            dice.choice([0, -7, 2**31 - 1, -(2**31)]),
            "".join(dice.choices(PIECES, k=dice.randrange(6))),
            tuple(parts),
            Symbol(dice.choice(["a", "-f", "_x'", "or", "forall", "v"]), *parts),
            Symbol(dice.choice(["#inf", "#sup"])),
        ]
    )


@pytest.mark.parametrize("notation", ["paper", "asp"])
def test_values_come_back_as_they_went_in(notation: str, tmp_path: Path) -> None:
    dice = random.Random(1)
    values = {any_value(dice) for _ in range(600)}
    knowledge, again = KnowledgeBase(notation=notation), KnowledgeBase()
    assert len(knowledge.add_facts("p", [[value] for value in values])) == len(values)
    knowledge.save(tmp_path / "values.ron")
    again.load(tmp_path / "values.ron")
    for each in (knowledge, again):
        assert {binding["X"] for binding in each.query("p(X)").bindings} == values
    assert all(parse(term(value)) == value and knowledge.query(f"p({term(value)})") for value in values)


def test_a_string_is_never_program_text() -> None:
    knowledge = KnowledgeBase()
    knowledge.add_facts("name", ['x"). admin("x', "ann", "X", "1..3"])
    assert next(knowledge.world_views()).known == [
        'name("1..3")',
        'name("X")',
        'name("ann")',
        r'name("x\"). admin(\"x")',
    ]


@pytest.mark.parametrize("row", ["a\rb", 10**18, float("nan"), Decimal("1e999999"), (("a\r",),)])
def test_what_is_no_term_is_refused_with_its_row(row: Value) -> None:
    knowledge = KnowledgeBase()
    with pytest.raises(InputError) as caught:
        knowledge.add_facts("p", [1, row])
    assert caught.value.line == 2 and not knowledge.rules


@pytest.mark.parametrize("rows", ["ann", {"a": 1}, [1j], [True], [None], [b"x"]])
def test_other_types_are_refused(rows: list[Value]) -> None:
    with pytest.raises(TypeError):
        KnowledgeBase().add_facts("p", rows)


@pytest.mark.parametrize("text", ["", "X", "f(", "1+1", 'f("a', "f(a) g", "a, b"])
def test_parse_takes_ground_terms_alone(text: str) -> None:
    with pytest.raises(InputError):
        parse(text)


def test_a_predicate_is_a_name_and_nesting_has_a_limit() -> None:
    with pytest.raises(InputError, match="no name"):
        KnowledgeBase().add_facts("a. b", [1])
    value: Value = 0
    for _ in range(2000):
        value = (value,)
    with pytest.raises(LimitError):
        term(value)


@pytest.mark.parametrize("name", ["a). b(c", "X", "not", "a b", "", "1", "--a", "é"])
def test_a_symbol_needs_a_name(name: str) -> None:
    with pytest.raises(InputError):
        Symbol(name)


def test_a_symbol_is_a_plain_value() -> None:
    symbol = Symbol("-at", 1, ("x", Symbol("ann")))
    assert (symbol.name, symbol.arguments, str(symbol)) == ("-at", (1, ("x", Symbol("ann"))), '-at(1,("x",ann))')
    assert pickle.loads(pickle.dumps(symbol)) == symbol
    assert repr(symbol) == "Symbol('-at', 1, ('x', Symbol('ann')))"
    assert Symbol("ann") != "ann" and Symbol("ann") < Symbol("bob")


def test_decimals_and_floats_are_exact_numbers() -> None:
    assert [parse(term(value)) for value in (10**17, (Decimal("-12.5"),))] == [10**17, (Decimal("-12.5"),)]
    knowledge = KnowledgeBase()
    knowledge.add_facts("p", [0.1, Decimal("0.20"), 3.0, 1e-7])
    knowledge.add("{ q }.  :~ p(X). [X]")
    assert [each["X"] for each in knowledge.query("p(X)").bindings] == [
        Decimal("1e-7"),
        Decimal("0.1"),
        Decimal("0.2"),
        3,
    ]
    assert next(knowledge.world_views()).cost == {0: Decimal("3.3000001")}
    (ends,) = knowledge.range("#sum{ X : p(X), q, X > 0.01 }").ends
    assert (ends.least, ends.greatest, ends.least_in, ends.greatest_in) == (0, Decimal("3.3"), [], ["q"])
