"""What a reader sees on typing the name of a result."""

import pytest

from capelin_lib import cycles, life_cycle, mar, maturation
from capelin_lib import predator_prey as pp
from capelin_lib.claims import Claims


@pytest.fixture(scope="module")
def results(simulated):
    biomass = simulated.total_biomass
    model = pp.evaluate(biomass, pp.Rates(1.25, 1, 0.5, 0.5, 0.05, 0.1), 2.0)
    life = life_cycle.fit(simulated.numbers[[1, 2, 3]])
    waves = cycles.fit(biomass, [6.2, 18.6])
    claims = Claims("mine")
    claims.number("one", "One.", published=1, computed=1, tolerance=0, reason="a count", data="survey")
    return {
        f"R² = {model.r_squared:.2f}": model,
        "from 2 simulated": pp.Comparison(3.0, biomass.to_numpy()[:2], 0.1, 0.1),
        f"{waves.r_squared:.0%} of the variance": waves,
        "A periodogram": cycles.periodogram(biomass, simulations=100),
        "order 2": mar.fit(simulated.biomass[[2, 3]], 2),
        "order 0": mar.fit(simulated.biomass[[2, 3]], 0),
        "p3": maturation.fit(maturation.cohorts(simulated.length_age, 2)),
        "ages 1, 2, 3": life,
        "5 draws": life_cycle.histories(life, draws=5),
        "reproduced 1": claims,
    }


def test_a_result_is_a_few_lines_that_name_real_attributes(results):
    for words, result in results.items():
        *lines, see = repr(result).splitlines()
        assert words in repr(result) and len(lines) < 12 and max(map(len, lines)) < 116
        assert all(hasattr(result, name.strip(".,()")) for name in see.split()[1:])
