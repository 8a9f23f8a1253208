"""The examples, the docstrings and the manual's snippets run, and print what they claim."""

import doctest
import runpy
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
EXPECTED = {
    "transport": "Total cost: 6,600",
    "production": "Total cost: 29,390",
    "assignment": "Total hours: 18",
    "refused": "Without budget the model is a network",
    "graph": "Total cost: 74.9",
}


@pytest.mark.parametrize(
    "path", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.stem
)
def test_example(path, capsys):
    runpy.run_path(str(path), run_name="__main__")
    assert EXPECTED[path.stem] in capsys.readouterr().out


@pytest.mark.parametrize(
    "module",
    [
        "mcfsimplex.network",
        "mcfsimplex.solving",
        "mcfsimplex.solver",
        "mcfsimplex.sensitivity",
        "mcfsimplex.lp.linprog",
        "mcfsimplex_networkx.functions",
    ],
)
def test_docstrings(module):
    failed, attempted = doctest.testmod(import_module(module))
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize("page", sorted((ROOT / "docs").glob("*.md")), ids=lambda path: path.stem)
def test_manual(page):
    text = page.read_text(encoding="utf-8").replace("```", "")
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    assert doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test).failed == 0
