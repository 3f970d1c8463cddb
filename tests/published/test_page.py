import pytest

from tests.published.page import PAGE, SOURCES, all_figures, page


@pytest.fixture(scope="module")
def figures():
    return all_figures()


def test_the_page_holds_the_figures_that_the_solvers_give(figures):
    assert PAGE.read_text("utf-8").splitlines() == page(figures).splitlines(), "run `make figures`"


def test_every_source_is_covered_and_every_difference_explained(figures):
    assert {figure.source for figure in figures} == set(SOURCES)
    assert not [figure for figure in figures if figure.published != figure.ours and not figure.why]
