"""Support for the chapter that puts every explanation into one life cycle."""
