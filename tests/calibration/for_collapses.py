"""What the life-cycle chapter says of collapses: their split, and whether survival varies."""

from functools import partial

import numpy as np
import pandas as pd
from cases import Case
from scipy import stats

from capelin_lib import life_cycle
from capelin_lib.life_cycle import fit
from support.collapse import collapses, first_years

CYCLING = "A life cycle whose recruits cycle as the survey's do."


def biomass(tables):
    return (tables["numbers"] * tables["weights"]).sum(axis=1)


def cases(study, cycling, steady):
    def with_a_collapse(model, seed):
        """The next simulated stock in which one begins, with the true numbers."""
        for each in np.random.default_rng(seed).integers(2**31, size=100):
            tables, truth = life_cycle.simulate(model, seed=each)
            if first_years(biomass(tables), study.threshold).iloc[2:-1].any():
                return tables, truth
        raise AssertionError("No simulated stock collapsed.")

    def varies(model, seed):
        tables = life_cycle.simulate(model, seed=seed)[0]
        ratio = 2 * (fit(**tables).log_likelihood - fit(**tables, steady=True).log_likelihood)
        return stats.chi2.sf(ratio, [1, 2]) @ [0.5, 0.25] < 0.05

    def stay_missing(model, seed):
        tables = with_a_collapse(model, seed)[0]
        null = fit(**tables, steady=True)
        counted, chance = (life_cycle.histories(null, of, seed=seed) for of in ("counts", "surveys"))
        seen = counted.survival[0].where(first_years(biomass(tables), study.threshold)).mean()
        made = chance.survival.where(first_years(chance.total, study.threshold)).mean().dropna()
        return (1 + (made <= seen).sum()) / (1 + len(made)) < 0.05

    def covers(model, first, stage, seed):
        tables, truth = with_a_collapse(model, seed)
        total = biomass(tables)
        years = first_years(total, study.threshold) if first else total < study.threshold
        real = life_cycle.anatomy(**tables | {"numbers": truth}).drop(columns="reference")
        lost = (-real[years[real.index]].sum()).clip(lower=0)
        drawn = life_cycle.histories(fit(**tables), draws=200, seed=seed).shares(years)[stage]
        return drawn.quantile(0.025) <= lost[stage] / max(lost.sum(), 1e-12) <= drawn.quantile(0.975)

    def covers_one(over, seed):
        """Recruitment's share of the latest collapse that lost anything: over all its years, or in its fall."""
        tables, truth = with_a_collapse(cycling, seed)
        real = life_cycle.anatomy(**tables | {"numbers": truth}).drop(columns="reference")
        real = real.diff(over) if over else real
        draws = life_cycle.histories(fit(**tables), draws=200, seed=seed)
        for spell in reversed(collapses(biomass(tables), study.threshold)):
            years = spell[: 1 if over else None]
            if (lost := (-real.reindex(years).sum()).clip(lower=0)).any():
                low, high = draws.shares(pd.Series(True, years), over=over).recruitment.quantile([0.025, 0.975])
                return low - 1e-9 <= lost.recruitment / lost.sum() <= high + 1e-9
        return False

    # The survey's own counts, with each year class rescaled so that the recruits vary a quarter as much in logs.
    recruits = np.log(cycling.numbers[1])
    change = -0.75 * (recruits - recruits.mean())
    calmer = np.exp(study.numbers.apply(lambda counts: change.shift(counts.name - 1, fill_value=0.0)))
    dying = fit(**study.tables | {name: study.tables[name] * calmer for name in ("numbers", "catches")})

    still, moving = f"{CYCLING} Survival is steady.", f"{CYCLING} Survival varies as we estimate."
    calm = "A life cycle whose recruits vary little, so that survival makes the collapses."
    share, first = "Interval of recruitment's share of the collapses", "Interval of survival's share of first years"
    one = "Interval of recruitment's share of one collapse"
    return [
        Case("share_one", one, "coverage", moving, 200, partial(covers_one, 0)),
        Case("share_fall", f"{one}'s fall", "coverage", moving, 200, partial(covers_one, 2)),
        Case("varies", "Survival varies", "false alarms", still, 400, partial(varies, steady)),
        Case("varies_power", "Survival varies", "power", moving, 200, partial(varies, cycling)),
        Case("missing", "Missing fish stay missing", "false alarms", still, 400, partial(stay_missing, steady)),
        Case("missing_power", "Missing fish stay missing", "power", moving, 200, partial(stay_missing, cycling)),
        Case("share", share, "coverage", moving, 200, partial(covers, cycling, False, "recruitment")),
        Case("share_calm", share, "coverage", calm, 800, partial(covers, dying, False, "recruitment")),
        Case("share_first", first, "coverage", moving, 200, partial(covers, cycling, True, "survival")),
    ]
