format: 1
seed: 7
dde_delay:
  age: [1, 2]
  loss: log
  first_year: null
nutation_cycles:
  periods: [6.2, 9]
mar_rpc:
  constrain: false
  covariates: [cod]
