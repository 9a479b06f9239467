"""Support for the scorecard."""
