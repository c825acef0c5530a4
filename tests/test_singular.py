import pytest

from hwgen._errors import ToolError
from hwgen._singular import run_singular


def test_a_script_gives_what_it_prints():
    assert run_singular("ring r = 7, x, dp; short = 0; print(std(ideal(x^2 - 1, x^3 - 1))[1]);") == "x-1\n"


def test_an_error_is_raised_although_singular_goes_on():
    with pytest.raises(ToolError, match="nonsense"):
        run_singular("nonsense(1); print(2);")


def test_an_early_end_is_an_error():
    with pytest.raises(ToolError, match="before the end"):
        run_singular("print(1); quit;")


def test_the_time_limit_ends_a_script():
    with pytest.raises(TimeoutError):
        run_singular("while (1) { }", time_limit=0.2)
