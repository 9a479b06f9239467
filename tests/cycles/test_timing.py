import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from capelin_lib import InputError, cycles

YEARS = np.arange(1970, 2000)
WAVE = cycles.Harmonics(0, [6], [1], [0.4])


def noise(years=YEARS, seed=0):
    return pd.Series(np.random.default_rng(seed).normal(size=len(years)), years)


@pytest.mark.parametrize("seed", range(3))
def test_in_long_white_noise_it_is_pearsons_one_sided_test(seed):
    series = noise(np.arange(1000), seed)
    plain = stats.pearsonr(series, WAVE.evaluate(series.index), alternative="greater").pvalue
    assert cycles.timing_p(series, WAVE, simulations=2000) == pytest.approx(plain, abs=0.04)


def test_a_shift_dates_the_series_later():
    early = WAVE.evaluate(YEARS + 2).set_axis(YEARS) + 0.3 * noise()
    assert cycles.timing_p(early, WAVE, shifts=[2]) < 0.01 and cycles.timing_p(early, WAVE, shifts=[-2]) > 0.5


def test_a_second_dating_is_paid_for():
    series = 0.5 * WAVE.evaluate(YEARS) + noise()
    one, opposite_too = (cycles.timing_p(series, WAVE, shifts=shifts) for shifts in ([0], [0, 3]))
    assert opposite_too == pytest.approx(2 * one, rel=0.25)


def test_a_log_linear_model_is_compared_on_logarithms_and_through_gaps():
    series, ratios = (
        (WAVE.evaluate(YEARS) + noise()).drop([1975, 1988]),
        cycles.Harmonics(3, [6], [1], [0.4], log=True),
    )
    assert cycles.timing_p(np.exp(series), ratios) == cycles.timing_p(series, WAVE) < 0.05


def test_a_rhythm_of_the_waves_period_seldom_passes_for_the_wave():
    rows = signal.lfilter([1], [1, -0.85, 0.72], np.random.default_rng(0).normal(size=(200, 80)))[:, -len(YEARS) :]
    records = [pd.Series(row, YEARS) for row in rows]
    ours = np.mean(
        [cycles.timing_p(one, WAVE, simulations=200, seed=run) < 0.05 for run, one in enumerate(records)]
    )
    plain = np.mean(
        stats.pearsonr(rows, WAVE.evaluate(YEARS).to_numpy(), alternative="greater", axis=1).pvalue < 0.05
    )
    assert ours < 0.09 and plain > 0.15


@pytest.mark.parametrize(
    ("model", "options", "cause"),
    [
        (WAVE, {"shifts": []}, "at least one shift"),
        (WAVE, {"simulations": 10}, "at least 100"),
        (cycles.Harmonics(1, [6], [1], [0], log=True), {}, "above zero"),
        (cycles.Harmonics(1, [6], [0], [0]), {}, "is level"),
    ],
)
def test_bad_input_is_named(model, options, cause):
    with pytest.raises(InputError, match=cause):
        cycles.timing_p(noise(), model, **options)
