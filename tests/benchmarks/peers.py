"""The library beside its peers, at equal accuracy. Prints a Markdown table."""

import contextlib
import tempfile
import warnings
from dataclasses import asdict
from functools import partial

import numpy as np
import pandas as pd
import symengine
from jitcdde import jitcdde, t, y
from racing import race, report, seconds, slow_race
from scipy import integrate, optimize
from statsmodels.tsa.statespace.mlemodel import MLEModel
from statsmodels.tsa.vector_ar.var_model import VAR

from capelin_lib import data, life_cycle, mar
from capelin_lib import predator_prey as pp
from capelin_lib.life_cycle.fitting import _remembered, centre, losses
from capelin_lib.life_cycle.record import Record
from capelin_lib.life_cycle.regression import standardised
from capelin_lib.life_cycle.system import START, System
from capelin_lib.predator_prey import comparison
from capelin_lib.predator_prey.equations import Equations
from capelin_lib.predator_prey.kernel import papers
from capelin_lib.predator_prey.search import Problem

TIMES, ACCURACY = np.arange(29.0), 1e-6
TOLERANCES = 10 ** -np.arange(4, 12, 0.25)


def saturating(t, x, y, x_then, a, b, c, d, e, h, k):
    return x * (a - e * x - b * y / (1 + k * x)), y * (d * x_then / (1 + k * x_then) - c - h * y)


OTHER_MODELS = [
    (saturating, [1, 1, 0.8, 1, 0.05, 0.1, 0.2], 0.3),
    (lambda t, x, y, x_then, r: (r * x * (1 - x_then / 3) - x**2 * y / (1 + x**2), y * (x - y)), [1.4], 0.9),
    (lambda t, x, y, x_then, a: (x * (a - y + t / (20 + t)), y * (x_then / (1 + y) - 0.5)), [0.8], 0.17),
]


def compiled_jitcdde(function=papers):
    *rates, delay = symbols = symengine.symbols([*Equations.of(function).names, "tau"])
    equations = list(function(t, y(0), y(1), y(0, t - delay), *rates))
    dde = jitcdde(equations, control_pars=symbols, max_delay=1.01, verbose=False)
    with tempfile.TemporaryDirectory() as empty, contextlib.chdir(empty):  # setuptools reads any pyproject.toml
        dde.compile_C(simplify=False)

    def solve(model, tolerance):
        dde.purge_past()
        dde.constant_past(model[-3:-1])
        dde.set_parameters(*model[:-3], model[-1])
        dde.set_integration_parameters(rtol=tolerance, atol=1e-12, first_step=0.01)
        dde.adjust_diff(1e-8)
        return np.array([model[-3:-1], *(dde.integrate(when) for when in TIMES[1:])])

    return solve


def slopes(_, state, a, b, c, d, e, h):
    prey, predator = state.tolist()  # plain floats are much faster than NumPy's
    return prey * (a - b * predator - e * prey), predator * (-c + d * prey - h * predator)


def odeint(model, tolerance):
    return integrate.odeint(slopes, model[6:8], TIMES, tuple(model[:6]), rtol=tolerance, atol=1e-12, tfirst=True)


def solve_ivp(model, tolerance):
    options = {"args": tuple(model[:6]), "rtol": tolerance, "atol": 1e-12}
    return integrate.solve_ivp(slopes, TIMES[[0, -1]], model[6:8], "DOP853", TIMES, **options).y.T


def solvers(name, printed, peers):
    """Each solver gets the loosest tolerance at which all 1,000 paths are within ACCURACY of a tight run."""
    centre = {
        **(printed.rates if printed.equations else asdict(printed.rates)),
        "prey0": printed.prey0,
        "predator0": printed.observed.iloc[0],
        "delay": printed.delay,
    }
    models = pd.DataFrame(
        np.random.default_rng(0).uniform(0.95, 1.05, (1000, len(centre))), columns=list(centre)
    ) * pd.Series(centre)
    simulate, many = (partial(each, equations=printed.equations) for each in (pp.simulate, pp.simulate_many))
    rows, exact = models.to_numpy().tolist(), many(models, TIMES, tolerance=1e-13)

    def loosest(solve):
        def accurate(tolerance, count):
            return np.abs(np.asarray(solve(tolerance, count)) / exact[:count] - 1).max() <= ACCURACY

        return next(tolerance for tolerance in TOLERANCES if accurate(tolerance, 20) and accurate(tolerance, 1000))

    ours = loosest(lambda tolerance, count: many(models[:count], TIMES, tolerance=tolerance))
    theirs = {
        label: loosest(lambda tolerance, count, peer=peer: [peer(row, tolerance) for row in rows[:count]])
        for label, peer in peers.items()
    }
    singles = [(dict(zip(centre, row[:-3], strict=False)), *row[-3:-1], TIMES, row[-1]) for row in rows]
    batch, single, default, *others = race(
        lambda: many(models, TIMES, tolerance=ours),
        lambda: [simulate(*arguments, tolerance=ours) for arguments in singles],
        lambda: [simulate(*arguments) for arguments in singles],
        *(lambda label=label: [peers[label](row, theirs[label]) for row in rows] for label in peers),
    ) / len(rows)
    fastest = np.argmin(np.min(others, axis=1))
    label, peer = list(peers)[fastest], others[fastest]
    report(f"{name}, per solve of 1,000", label, batch, peer, f"Tolerances {ours:.0e} and {theirs[label]:.0e}")
    remark = f"{np.median(peer / default):.1f}× at our default tolerance"
    report(f"{name}, one `simulate` call", label, single, peer, remark)
    return label, lambda model: peers[label](model, theirs[label])


def refit(name, series, delay, label, solve, equations=None, bounds=None):
    problem = Problem.of(series, "squared", equations, bounds)
    low, high = problem.box(problem.bounds(delay, bounds))
    fit = partial(pp.fit, series, delay=delay, equations=equations, bounds=bounds)
    free = low < high
    starts = np.clip(problem.starts(150, np.random.default_rng(0)), low + 1e-6, high - 1e-6)[:, free]

    def residuals(point):
        whole = low.copy()
        whole[free] = point
        try:
            path = solve(problem.models(problem.to_values(whole), series.iloc[0])[0].tolist())[:, 1]
        except Exception:  # jitcdde gives up on a path that blows up
            path = np.inf
        return np.clip(np.nan_to_num(path - series.to_numpy(), nan=1e3), -1e3, 1e3)

    def peer(start):
        options = {"bounds": (low[free], high[free]), "diff_step": 1e-5, "ftol": 1e-5, "max_nfev": 60}
        return 2 * optimize.least_squares(residuals, start, **options).cost

    ours, theirs, sums = slow_race(fit, peer, starts)
    remark = f"Sums of squares {fit().sse:.4f} and {min(sums):.4f}"
    report(f"{name}, refit from 150 starts", f"`least_squares` on {label}", ours, theirs, remark)


def own_equations(series, row):
    """A reader's function: its first result, three models' paths beside jitcdde's, and the same two races."""
    rates = {**row[list("abcdeh")], "k": 0.02}
    first, model = seconds(lambda: pp.evaluate(series, rates, row.prey0, row.delay, equations=saturating))
    gaps = []
    for function, values, delay in OTHER_MODELS:
        ours = pp.simulate(
            dict(zip(Equations.of(function).names, values, strict=True)), 2, 1, TIMES, delay, equations=function
        )
        gaps.append(np.abs(compiled_jitcdde(function)([*values, 2, 1, delay], 1e-11) / ours.to_numpy() - 1).max())
    remark = f"Three models agree with jitcdde to {max(gaps):.0e}"
    print(f"| From a reader's function to its first path | {first:.1f} s | | | {remark} |")
    name = "A reader's equations"
    peer = solvers(name, model, {"jitcdde": compiled_jitcdde(saturating)})
    refit(name, series, True, *peer, saturating, {"k": (0.2, 0.2)})


def replicates(series):
    """The test of crowding, with its quick search of all stocks at once, beside a loop over `fit`."""
    none = {"e": (0, 0), "h": (0, 0)}
    noise = pp.compare(series, none, delay=False, replicates=0)
    model = pp.fit(series, delay=False, bounds=none)
    stocks = pp.simulate_noisy(model, survey=noise.survey_noise, stock=noise.stock_noise, count=400).dropna(axis=1)
    stocks = [series, *(stocks[column] for column in stocks.columns[:200])]

    def ours():
        problems = [Problem.of(stock, "squared") for stock in stocks]
        return comparison._deviances(problems, none, False, None, np.empty(0))[0]

    def peer(stock):
        worse, better = (pp.fit(stock, delay=False, bounds=bounds).sse for bounds in (none, None))
        return len(stock) * np.log(worse / min(worse, better))

    quick, slow, theirs = slow_race(ours, peer, stocks)
    p, loops = (np.mean(each >= each[0]) for each in (ours(), theirs))
    remark = f"p = {p:.2f} and {loops:.2f}, each ± {np.sqrt(p * (1 - p) / 200):.3f}"
    report("Testing crowding on 200 simulated series", "A loop over our `fit`", quick, slow, remark)


def life(sea):
    """The same tables, filter and penalty, with the search and the smoothing left to statsmodels' own `fit`."""
    fish = sea.length_age.query("year >= 1981")
    tables = life_cycle.from_survey(fish, ages=[1, 2, 3], mature_length=14, catches=sea.catches)
    tables["recruitment"] = (sea.young_herring + sea.young_herring.shift()).to_frame()

    def peer():
        record = Record.of(**{name: table for name, table in tables.items() if name != "recruitment"})
        herring = standardised(tables["recruitment"].reindex(record.numbers.index), "recruitment")
        system = System(
            np.log(record.numbers.to_numpy()) - centre(record), losses(record), herring, herring[:, :0], cycles=True
        )
        model = MLEModel(system.arrays[0], system.ssm.k_states)
        model.ssm, model._start_params = system.ssm, START
        model.update = lambda params, *_, **__: system.update(params)
        model.loglike = lambda params, *_, **__: -system.cost(params)
        return system, model.fit(disp=False, cov_kwds={"approx_complex_step": False}).params

    def afresh():
        _remembered.cache_clear()  # or every turn but the first would reuse its search
        return life_cycle.fit(**tables)

    (ours, theirs), (system, params) = race(afresh, peer, turns=20), peer()
    best = life_cycle.fit(**tables)._params
    remark = f"Penalised log-likelihoods {-system.cost(best):.4f} and {-system.cost(params):.4f}"
    report("A life-cycle fit", "statsmodels' `fit`", ours, theirs, remark)


def bootstrap(frame):
    model, frequencies = mar.fit(frame, 2, method="ols"), np.linspace(0, 0.5, 51)
    waves = np.exp(-2j * np.pi * np.outer(frequencies, [1, 2]))

    def peer():
        residuals = model.residuals.to_numpy()
        paths = np.tile(model.anomalies, (1000, 1, 1))  # rebuilt all at once, to be fair to the peer
        lagged = np.hstack([model.anomalies[1:-1], model.anomalies[:-2]])
        leverage = np.diag(lagged @ np.linalg.pinv(lagged))[:, None]
        factors = np.random.default_rng(0).choice([-1, 1], size=(len(frame), 1000))  # the same draws as ours
        factors = factors * np.sqrt(np.random.default_rng([0, 1]).exponential(size=factors.shape))
        paths[:, 2:] = factors[: len(residuals)][::-1].T[..., None] * residuals / np.sqrt(1 - leverage)
        for year in range(2, len(frame)):
            paths[:, year] += sum(paths[:, year - lag] @ model.coefficients[lag - 1].T for lag in (1, 2))
        shares = []
        for path in paths:
            fit = VAR(path - path.mean(axis=0)).fit(2, trend="n")
            power = np.abs(np.linalg.inv(np.eye(4) - np.tensordot(waves, fit.coefs, 1))) ** 2 * np.diag(fit.sigma_u)
            shares.append(power / power.sum(axis=2, keepdims=True))
        return shares

    gap = np.abs(mar.bootstrap(model, frequencies) - peer()).max()
    report(
        "1,000 bootstrap fits with contributions",
        "statsmodels' `VAR`",
        *race(lambda: mar.bootstrap(model, frequencies), peer),
        f"Shares agree to {gap:.0e}",
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # the peers remark on long steps and wild starts
    sea = data.load("survey")
    print("| Work | Ours | Peer | Ratio | Accuracy |\n|---|---|---|---|---|")
    series, row = sea.biomass.loc[1990:2018, 3], data.published("dde_delay_table1").loc[3]
    for name, delay, peers in [
        ("With delay", row.delay, {"jitcdde": compiled_jitcdde()}),
        ("Without delay", 0.0, {"`odeint`": odeint, "`solve_ivp`": solve_ivp}),
    ]:
        printed = pp.evaluate(series, pp.Rates(*row[list("abcdeh")]), row.prey0, delay)
        refit(name, series, bool(delay), *solvers(name, printed, peers))
    own_equations(series, row)
    replicates(series)
    life(sea)
    panel = [sea.biomass[2], sea.cod_biomass.sum(axis=1), sea.herring.spawning_biomass, sea.kola_temperature]
    bootstrap(pd.concat(panel, axis=1).sort_index().loc[1972:2015])
