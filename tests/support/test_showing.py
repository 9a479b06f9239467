import warnings
from types import SimpleNamespace
from unittest import mock

import pytest

from support.showing import Showing


def said(origin, holds):
    page = mock.Mock()
    Showing(page, SimpleNamespace(origin=origin)).finding("All three delays\n    come out.", holds=holds)
    return [call.args[0] for call in page.say.call_args_list]


def test_a_finding_is_shown_while_it_holds():
    assert said("survey", True) == ["All three delays come out."]


def test_a_finding_that_has_become_false_is_withheld_and_named():
    with pytest.warns(UserWarning, match="All three delays"):
        assert said("survey", False) == []


@pytest.mark.parametrize("origin", ["own", "simulated"])
@pytest.mark.parametrize("holds", [True, False])
def test_other_data_get_neither_the_finding_nor_a_warning(origin, holds):
    with warnings.catch_warnings(action="error"):
        assert said(origin, holds) == []
