"""Those statements of Yndestad and Stene (2002) that are judged alike, by kind."""

# Each id has its equation, its wording, the printed value and the tolerance.
COEFFICIENTS = {
    "temperature_mean": (13, "The mean Kola temperature, in °C", 3.9, 0.05),
    "temperature_short": (13, "The 6.2-year amplitude in temperature, in °C", 0.4, 0.05),
    "temperature_long": (13, "The 18.6-year amplitude in temperature, in °C", 0.6, 0.05),
    "growth_mean": (18, "The mean growth factor", 1.8, 0.05),
    "growth_short": (18, "The 6.2-year amplitude in growth", 0.5, 0.05),
    "maturity_mean": (19, "The mean maturity", 0.46, 0.005),
    "maturity_short": (19, "The 6.2-year amplitude in maturity", 0.1, 0.05),
    "recruitment_mean": (20, "The typical number of recruits per spawner", 4.9, 0.05),
    "recruitment_short": (20, "The size of the 6.2-year wave in log recruitment", 0.35, 0.005),
    "recruitment_long": (20, "The size of the 18.6-year wave in log recruitment", 0.30, 0.005),
}
# Each id has its wording, the sign that it expects, and the kind of data.
CORRELATIONS = {
    "zooplankton": ("Zooplankton follow the two cycles (Figure 4).", 1, "stand-in"),
    "maturity_cycle": ("Maturity runs against the 6.2-year cycle.", -1, "stand-in"),
    "growth_age_1": ("Growth at age 1 follows the 6.2-year cycle.", 1, "survey"),
    "growth_age_3": ("Growth at age 3 runs against the 6.2-year cycle.", -1, "survey"),
    "growth_density": ("Growth is faster when there are fewer fish (Figures 5 and 6).", -1, "survey"),
    "recruits_cycle": ("Recruits follow the 6.2-year cycle (Figure 8).", 1, "survey"),
    "cod": ("Young cod and maturing capelin move in opposite directions (Figure 10).", -1, "survey"),
    "herring": ("Young herring and age-1 capelin move in opposite directions (Figure 12).", -1, "stand-in"),
}
NOTES = {
    "zooplankton": "Our series begins in 1990. The paper itself calls the link only an indication.",
    "maturity_cycle": "The text says that this may be so, though equation 19 has the other sign.",
    "growth_age_1": "We take equation 18's amplitude as the size of the effect.",
    "growth_age_3": "The paper gives no size for this wave.",
    "growth_density": "The paper compares the curves by eye, and itself excepts the years around 1982.",
    "recruits_cycle": "The paper itself excepts the years of collapse. We take the size from equation 20.",
    "cod": "Both series change slowly, so they hold few independent years.",
    "herring": "Herring of ages 1 and 2 are set against the capelin counted a year later.",
}
# Each id has its wording and its years.
PEAKS = {
    "recruitment_peaks": ("Recruits per spawner peaked around {} (Figure 7).", (1982, 1990, 1995)),
    "maturity_peaks": ("Maturity peaked in about {}–1998.", (1991, 1997)),
    "weight_peaks": ("In the years of the maturity records, weight at age 3 peaked in {}.", (1991, 1997)),
    "growth_peaks": ("Growth at age 1 peaked around {} (Figure 5).", (1977, 1982, 1988, 1996)),
    "growth_age_3_peaks": ("Growth at age 3 peaked around {} (Figure 5).", (1973, 1979, 1986, 1991, 1997)),
    "cod_peaks": ("Predators, for which we take cod, peaked in {} (Figure 10).", (1987, 1994)),
}
TURNS = [(18.6, 1974, "peak"), (18.6, 1983, "trough"), (6.2, 1982, "peak"), (6.2, 1985, "trough")]
CATCH_RATES = {1974: 0.2, 1983: 0.45, 1985: 1.78, 1991: 0.2, 1993: 0.75}
