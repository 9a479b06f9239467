"""Support for the chapter on lunar-nodal cycles."""
