"""Support for the chapter on crowding."""
