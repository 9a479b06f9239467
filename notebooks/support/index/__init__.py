"""Support for the front page."""
