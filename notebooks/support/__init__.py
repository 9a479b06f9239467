"""What the chapters need and a student need not read. It is yours to edit.

Each chapter has a folder, in which

- ``inputs.py`` turns parameters and files into one object, alike for the survey and for a reader's data;
- ``figures.py`` turns results into figures, tables, captions and the wording that depends on them;
- ``claims.py`` turns results into rows of the scorecard.

The analysis itself is in the notebook. Only the library's public names are used here, so that a copy of this
folder keeps working with later releases.
"""
