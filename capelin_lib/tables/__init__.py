"""Reading anyone's table. The readers are public as `capelin_lib.data.read_table` and its kin."""
