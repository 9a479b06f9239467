format: jb-book
root: index
parts:
  - caption: The question
    chapters:
      - file: survey_data
  - caption: Five explanations
    chapters:
      - file: dde_delay
      - file: ode_crowding
      - file: nutation_cycles
      - file: maturation_markov
      - file: mar_rpc
  - caption: The verdict
    chapters:
      - file: life_cycle
      - file: hindcast
      - file: other_seas
      - file: scorecard
      - file: calibration
  - caption: Run it yourself
    chapters:
      - file: commands
      - file: own_data
      - file: parameters
      - file: editing
      - file: teaching
      - file: sharing
  - caption: Reference
    chapters:
      - file: glossary
      - file: references
      - file: api
      - file: performance
      - file: provenance
