"""Nothing is estimated from a fit on a limit, no year is named that was not used, and no count is boundless."""

import signal
import sys
import time

import numpy as np
import pandas as pd
import psutil
import pytest

from capelin_lib import InputError, mar
from support import limits
from support.mar_rpc.analysis import stopped as stopped_orders

from .test_stock import CHAPTERS, defaults, large

LIMITS = {"delay": (0, 1), "p2": (12, 16), "held": (3, 3)}


def read(chapter, **given):
    """The study, and the notebook's variables afterwards."""
    variables = defaults(chapter) | {"data_mode": "simulated"} | given
    return CHAPTERS[chapter].read(variables), variables


@pytest.mark.parametrize(
    ("values", "stopped"),
    [({"delay": 1.0}, ["delay"]), ({"p2[low]": 12.0}, ["p2[low]"]), ({"delay": 0.0}, []), ({"delay": 0.99}, [])],
)
def test_one_stopped_parameter_blanks_the_fit_and_zero_stops_nothing(values, stopped):
    values = pd.Series({"delay": 0.5, "p2[low]": 14.0, "held": 3.0, "free": 1.0} | values)
    assert limits.at_limit(values, LIMITS) == stopped
    assert limits.estimates(values, LIMITS).isna().tolist() == [bool(stopped)] * 4


@pytest.mark.parametrize("chapter", ["dde_delay", "ode_crowding", "maturation_markov", "mar_rpc"])
def test_years_beyond_the_data_are_drawn_in(chapter, simulated):
    _, variables = read(chapter, first_year=1900, last_year=2030)
    first, last = simulated.biomass.index[[0, -1]]
    assert (variables["first_year"], variables["last_year"]) == (first, last - (chapter == "maturation_markov"))
    with pytest.raises(InputError, match="first_year"):
        read(chapter, first_year=2030)


@pytest.mark.parametrize("chapter", ["dde_delay", "ode_crowding"])
def test_a_year_in_a_gap_is_drawn_in(chapter, simulated, tmp_path):
    simulated.biomass[2].rename("ssb").drop([1980, 1981, 2010]).to_csv(tmp_path / "stock.csv")
    study, variables = read(chapter, data_file=tmp_path / "stock.csv", first_year=1980, last_year=2010)
    assert [variables["first_year"], variables["last_year"]] == list(study.series.index[[0, -1]]) == [1982, 2009]


@pytest.mark.parametrize(("max_order", "stopped"), [(1, False), (2, True), (5, False)])
def test_an_order_at_the_end_of_its_search_is_marked(max_order, stopped, tmp_path):
    series = np.random.default_rng(0).normal(size=(120, 2))
    series[3:, 0] += 2 * series[:-3, 1] + 2 * series[1:-2, 1]
    table = pd.DataFrame(20 + series, pd.RangeIndex(1900, 2020, name="year"), ["ssb", "food"])
    table.to_csv(tmp_path / "stock.csv")
    study = read("mar_rpc", data_file=tmp_path / "stock.csv", max_order=max_order)[0]
    models = {study.focus[0]: mar.fit(study.frame, max_order=max_order)}
    assert bool(stopped_orders(study, models, max_order)) == stopped


@pytest.fixture
def capped():
    """The test may take one more GB, and one more minute."""
    if sys.platform != "linux":
        pytest.skip("The caps are those of Linux.")
    import resource

    memory, seconds = psutil.Process().memory_info().data + 2**30, int(time.process_time()) + 60
    caps = {resource.RLIMIT_DATA: memory, resource.RLIMIT_CPU: seconds}
    before = {kind: resource.getrlimit(kind) for kind in caps}
    handler = signal.signal(signal.SIGXCPU, lambda *_: pytest.fail("It ran out of time."))
    for kind, cap in caps.items():
        resource.setrlimit(kind, (cap, before[kind][1]))
    yield
    for kind in caps:
        resource.setrlimit(kind, before[kind])
    signal.signal(signal.SIGXCPU, handler)


@pytest.mark.parametrize(
    ("chapter", "name"),
    [
        *((chapter, name) for chapter in ("dde_delay", "ode_crowding") for name in ("starts", "replicates")),
        ("mar_rpc", "replicates"),
        ("mar_rpc", "max_order"),
        ("maturation_markov", "clusters"),
    ],
)
def test_a_billion_of_anything_is_refused_within_a_cap_on_memory_and_time(capped, chapter, name):
    with pytest.raises(InputError, match=f"^{name} "):
        read(chapter, **{name: 10**9})


def test_too_many_counts_are_refused_within_a_cap_on_memory_and_time(capped, tmp_path):
    with pytest.raises(InputError, match="spans 400 years at 40 ages"):
        read("life_cycle", data_file=large(tmp_path, 400, 40))
