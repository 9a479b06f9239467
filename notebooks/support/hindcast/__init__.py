"""Support for the chapter that puts every model to one forecast test."""
