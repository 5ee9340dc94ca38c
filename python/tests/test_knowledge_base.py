import copy
import doctest
import pickle
import typing
from itertools import islice
from pathlib import Path

import pandas
import polars
import pytest
from programs import RIVALS

import worldviews
from worldviews import InputError, KnowledgeBase, LimitError, ModelWarning, Symbol


def of(program: str) -> KnowledgeBase:
    knowledge = KnowledgeBase(threads=1)
    knowledge.add(program)
    return knowledge


def test_the_examples_in_the_manual_and_the_docstrings() -> None:
    for name in ("README.md", "docs/python.md"):
        page = (Path(__file__).parents[1] / name).read_text().replace("```", "\n")
        outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(page, {}, name, None, 0))
        assert outcome.attempted and not outcome.failed
    assert all(hasattr(worldviews, name) for name in dir(worldviews))
    for module in (worldviews, worldviews.knowledge_base, worldviews.values):
        outcome = doctest.testmod(module)
        assert outcome.attempted and not outcome.failed


def test_edits_and_their_undoing() -> None:
    knowledge = of("a. b. c.")
    knowledge.retract(1, knowledge.add("d. e."))
    knowledge.replace(2, "f :- c.")
    assert knowledge.rules == {2: "f :- c.", 3: "c."}
    knowledge.undo()
    knowledge.undo()
    assert list(knowledge.rules) == [1, 2, 3, 4, 5]
    knowledge.redo()
    assert knowledge.rules == {2: "b.", 3: "c."}


def test_files(tmp_path: Path) -> None:
    (tmp_path / "a.lp").write_text("p(1..n). r :- not &k{q}. {q}.")
    knowledge = KnowledgeBase("g94", constants={"n": 2})
    knowledge.load(tmp_path / "a.lp")
    knowledge.save(tmp_path / "a.ron")
    again = KnowledgeBase()
    again.load(str(tmp_path / "a.ron"))
    assert next(again.world_views()).known == ["p(1)", "p(2)", "r"]


def test_an_answer() -> None:
    knowledge = of(RIVALS + " v(1). v(2) :- p.")
    answer = knowledge.query("K v(X)")
    assert answer and answer.bindings == [{"X": 1}, {"X": 2}] and answer.bindings_in_all == [{"X": 1}]
    split = knowledge.query("K p")
    assert split.some and split.consistent and not split
    assert [(each.holds, each.guess) for each in split.evidence] == [(True, ["not q"]), (False, ["not p"])]
    assert knowledge.query("K p", view=split.evidence[0].view).all
    assert str(split).startswith("yes, in 1 of 2 world views")


def test_world_views_and_answer_sets_are_lazy() -> None:
    knowledge = of("d(1..200). a(X) :- d(X), not b(X). b(X) :- d(X), not a(X). { c(X) } :- d(X).")
    views = list(islice(knowledge.world_views(), 5))
    assert [view.number for view in views] == [1, 2, 3, 4, 5]
    assert len({tuple(view.guess) for view in views}) == 5
    assert len({tuple(atoms) for atoms in islice(views[2].answer_sets(), 70)}) == 70


@pytest.mark.parametrize("program", ["{a; b; c; d; e}. :- a, b.", "{a; b; c}. #show a/0.", RIVALS, "p. :- p."])
def test_the_iterators_list_what_the_prompt_does(program: str) -> None:
    knowledge = of(program)
    listed = knowledge.execute(":views all")[-1].to_json()["world_views"]
    views = list(knowledge.world_views())
    assert [(view.guess, view.known, view.possible) for view in views] == [
        (view["guess"], view["known"], view["possible"]) for view in listed
    ]
    for view, theirs in zip(views, listed, strict=True):
        assert all(atoms in list(view.answer_sets()) for atoms in theirs["answer_sets"])


def test_each_answer_set_comes_once() -> None:
    sets = list(of("{a; b; c; d; e}. :- a, b.").answer_sets())
    assert len(sets) == len(set(map(tuple, sets))) == 24


def test_a_change_ends_a_listing() -> None:
    knowledge = of(RIVALS)
    views = knowledge.world_views()
    first = next(views)
    knowledge.add("r.")
    for stale in (views, first.answer_sets()):
        with pytest.raises(InputError, match="has changed"):
            next(stale)


def test_shares() -> None:
    knowledge = of("1 { pick(1..3) } 2.  :- pick(1), pick(2).  { coin(1..15000) }.")
    share = knowledge.share("pick(X)")
    assert share.exact and share.total == 5 * 2**15000 and share.holding is None
    assert share.bindings == [{"X": 3}, {"X": 1}, {"X": 2}]
    assert share.holdings == [each * 2**15000 for each in (3, 2, 2)]
    assert 'max="96" value="58"' in share._repr_html_() and "60.0%" in str(share)
    assert knowledge.share("pick(1) & pick(3)").holding == 2**15000


def test_counts_and_costs() -> None:
    count = of("d(1..15000). a(X) :- d(X), not b(X). b(X) :- d(X), not a(X).").count("K a(1)")
    assert count.exact and count.total == 2**15000 and count.holding == 2**14999
    assert "50.0%" in repr(count)
    assert [view.cost for view in of(RIVALS + " :~ K p. [3@1] :~ K q. [5@1]").world_views()] == [{1: 3}]


def test_explanations() -> None:
    knowledge = of("s(ann). p(X) | q(X) :- s(X). r(X) :- s(X), not p(X).")
    why = knowledge.why("r(ann)")
    assert why.holds and why.decisive == {"not p(ann)": True}
    assert (why.steps[0].reason, why.steps[0].rule, why.steps[0].bindings) == ("rule", 3, {"X": Symbol("ann")})
    assert [step.reason for step in why.steps] == [step["reason"] for step in why.to_json()["steps"]]
    assert str(why) == str(knowledge.execute(":why r(ann)"))
    assert "<details" in why._repr_html_()
    assert not knowledge.whynot("p(ann)").holds
    assert knowledge.steps().guess == ["not p(ann)"] and "Step 6 of 6" in str(knowledge.steps())
    assert knowledge.conflict().consistent
    knowledge.add(":- p(ann). :- q(ann).")
    assert knowledge.conflict().clash == [4, 5]


def test_an_error_has_its_place_and_changes_nothing(tmp_path: Path) -> None:
    knowledge = of("p.")
    with pytest.raises(InputError) as caught:
        knowledge.add("q.\nr :- Rain.")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line, error.column) == (None, 2, 6)
    assert str(error).startswith("2:6: `Rain`") and "`rain`" in error.hint
    (tmp_path / "bad.wv").write_text("a.\n\nb(.")
    with pytest.raises(InputError) as caught:
        knowledge.load(tmp_path / "bad.wv")
    assert caught.value.file.endswith("bad.wv") and caught.value.line == 3
    assert knowledge.rules == {1: "p."}


def test_wrong_options_and_limits() -> None:
    for options in ({"semantics": "g95"}, {"semantics": "esd", "base": "flp"}, {"time_limit": -1}):
        with pytest.raises(InputError):
            KnowledgeBase(**options)
    with pytest.raises(LimitError):
        KnowledgeBase(ground_limit=100).add("p(1..1000).")


def test_a_slip_is_a_warning_at_the_callers_line() -> None:
    with pytest.warns(ModelWarning, match="did you mean `colour`") as warned:
        KnowledgeBase().add("colour(red). ok :- color(red).")
    assert [warning.filename for warning in warned] == [__file__]


def test_execute_goes_on_past_errors() -> None:
    replies = KnowledgeBase().execute("p.\n:nonsense\n?- p")
    assert [reply.error.line for reply in replies if reply.error] == [2]
    assert replies[-1].to_json()["all"]


def test_a_data_frame_gives_its_rows() -> None:
    columns = {"name": ["Ann", "Bo"], "age": [31, 27]}
    for frame in (pandas.DataFrame(columns), polars.DataFrame(columns)):
        kb = KnowledgeBase()
        kb.add_facts("age", frame)
        assert list(kb.rules.values()) == ['age("Ann",31).', 'age("Bo",27).']


def test_a_copy_is_refused() -> None:
    for duplicate in (copy.copy, copy.deepcopy):
        with pytest.raises(TypeError, match="save"):
            duplicate(KnowledgeBase())


def test_a_limit_tells_what_was_established() -> None:
    kb = KnowledgeBase(time_limit=1)
    kb.add("n(1..40). 1 { in(P,H) : n(H), H < 40 } 1 :- n(P). :~ in(P,H), in(Q,H), P < Q. [1,P,Q]")
    with pytest.raises(LimitError, match="time_limit") as raised:
        next(kb.world_views())
    assert "best so far" in str(raised.value.partial)


def test_the_annotations_list_the_options_that_the_library_has() -> None:
    hints = typing.get_type_hints(KnowledgeBase.__init__)
    for option in ("semantics", "base", "notation"):
        names = typing.get_args(typing.get_args(hints[option])[0])
        with pytest.raises(InputError, match=f"the known ones are {', '.join(names)}$"):
            KnowledgeBase(**{option: "other"})


def test_a_world_view_has_its_decision() -> None:
    knowledge = KnowledgeBase()
    knowledge.add("#decide { umbrella }.  { rain }.  wet :- rain, !umbrella.  #require !wet.")
    assert [list(view.decision) for view in knowledge.world_views()] == [["umbrella"]]


def test_chances_give_probabilities_and_questions() -> None:
    knowledge = KnowledgeBase()
    knowledge.add("0.2::rain.  0.5::sprinkler.  wet :- rain | sprinkler.")
    assert knowledge.share("rain given wet").probability == pytest.approx(0.2 / 0.6)
    best = knowledge.next("wet").questions[0]
    assert (best.atom, best.if_true, best.if_false) == ("sprinkler", 1, pytest.approx(0.2))
