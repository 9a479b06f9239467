"""Support for the chapter on who drives whom."""
