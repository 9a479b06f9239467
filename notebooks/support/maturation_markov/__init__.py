"""Support for the chapter on maturation states."""
