"""Support for the chapter on a feeding delay."""
