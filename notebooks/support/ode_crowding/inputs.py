"""The crowding chapter's parameters and files, as one `Study`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from capelin_lib import require
from support import zeros
from support.parameters import Parameters
from support.predator_prey import inputs


def read(variables: Mapping[str, Any]) -> inputs.Study:
    given = Parameters(variables)
    file, column = given.text("data_file"), given.text("weight_column")
    require(file or not column, "weight_column needs a data_file.")
    study = inputs.read("ode_crowding", given)
    weights = {}
    if study.sea:
        weights = {label: study.sea.weight[age] for label, age in study.table1.age.items()}
    elif column:
        weights = {study.name: zeros.weighed(given, zeros.measured(given, column, min_years=inputs.MIN_YEARS))}
    return inputs.check_food(replace(study, food=weights, food_name=column or "Mean weight"), lags=(0, 1))
