"""`nnecvm.test` and `assert_solver`, with a function."""

import threading

import nnecvm
import pytest
from nnecvm.testing import assert_solver

SILICA = {"x": 1, "k": 1}
G_OF_SILICA = 6.446565155811453


def test_the_function_runs_on_the_callers_thread_and_gets_every_column():
    seen = []

    def solver(problem):
        seen.append((threading.current_thread(), len(problem)))
        return {"g": G_OF_SILICA, "theta": 1, "phase": "close-packed", "x": problem["x"]}

    assert_solver(solver, problem=SILICA, inputs=["site", "contact"])
    assert seen == [(threading.current_thread(), 9)]


@pytest.mark.parametrize(
    ("solver", "words"),
    [
        (lambda _: 1 / 0, "ZeroDivisionError: division by zero"),
        (lambda _: None, "returned neither g nor a dict"),
        (lambda _: {"theta": 1}, "returned no `g`"),
        (lambda _: {"g": G_OF_SILICA, "theta": None}, "WRONG"),
        (lambda _: {"g": G_OF_SILICA, "thetta": 0.9}, "NOT CHECKED"),
        (lambda _: {"g": G_OF_SILICA, "site_fractions": {"Si-O-Si_109": 0.5}}, "WRONG"),
    ],
)
def test_a_failure_comes_with_its_report(solver, words, tmp_path):
    with pytest.raises(AssertionError, match=words):
        assert_solver(solver, problem=SILICA, junit=tmp_path / "report.xml")
    assert "<failure" in (tmp_path / "report.xml").read_text()


def test_ctrl_c_in_the_function_ends_the_test():
    def solver(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        nnecvm.test(solver)


def test_a_program_is_a_list():
    result = nnecvm.test(["printf", r"id,g\n1,7\n"], problem=SILICA)
    assert not result and result.smallest.given.g == 7 and result.cause is None
    with pytest.raises(TypeError, match="as a list"):
        nnecvm.test("./solver")
