"""Which measured error rates we accept."""

from support.error_rates import BOUNDS

# Known to raise fewer false alarms than we ask, as the calibration page says.
TOO_STRICT = {
    "dde_delay.delay_absolute",
    "dde_delay.delay_log",
    "dde_delay.delay_mild",
    "dde_delay.delay_short",
    "hindcast.contest_cyclic",
    "life_cycle.short",
    "life_cycle.since",
    "life_cycle.wave",
    "nutation_cycles.forecast_20",
    "nutation_cycles.headline_short",
    "nutation_cycles.own_trend_level",
    "nutation_cycles.recruitment_long_cyclic",
    "nutation_cycles.rhythm_search",
    "nutation_cycles.search_short",
    "nutation_cycles.timing_cyclic",
    "nutation_cycles.wave_19_6.2",
    "nutation_cycles.wavelet",
    "ode_crowding.crowding",
    "ode_crowding.crowding_short",
    "ode_crowding.crowding_squared_1",
    "ode_crowding.e_positive",
    "ode_crowding.h_negative",
    "other_seas.crowding",
    "other_seas.long",
    "other_seas.short",
}


def acceptable(chapter: str, id: str, measure: str, rate: float) -> bool:
    low, high = BOUNDS.get(measure, (0.0, 1.0))
    return (low <= rate or f"{chapter}.{id}" in TOO_STRICT) and rate <= high
