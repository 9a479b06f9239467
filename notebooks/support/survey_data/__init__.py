"""Support for the chapter on the stock and the data."""
