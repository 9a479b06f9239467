name: capelin
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.15
  - pip
  - pip:
      - -c constraints.txt
      - -e .[lab,dev]
