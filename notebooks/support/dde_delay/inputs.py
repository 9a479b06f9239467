"""The delay chapter's parameters and files, as one `Study`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from capelin_lib import require
from support import zeros
from support.parameters import Parameters
from support.predator_prey import inputs

STAND_IN = "Inflow temperature (stand-in)"


def read(variables: Mapping[str, Any]) -> inputs.Study:
    given = Parameters(variables)
    study = inputs.read("dde_delay", given)
    longest, years = given.number("max_delay"), study.series.dropna().index
    half = (years[-1] - years[0]) / 2
    require(0 < longest <= half, f"max_delay must be above zero and at most {half:g} years, half of the record.")
    study = replace(study, max_delay=longest, paper_settings=study.paper_settings and longest == 1)
    file, column = given.text("inflow_file"), given.text("inflow_column")
    if file or column:
        require(file or given.text("data_file"), "inflow_column needs an inflow_file or a data_file.")
        source = "inflow_file" if file else "data_file"
        inflow = zeros.measured(given, column, source, min_years=inputs.MIN_YEARS, signed=True)
        name, study = column or inflow.name, replace(study, as_written=False)
    elif study.sea:
        inflow, name = study.sea.inflow_temperature, STAND_IN
    else:
        return study
    food = dict.fromkeys(study.stocks, inflow)
    return inputs.check_food(replace(study, food=food, food_name=name))
