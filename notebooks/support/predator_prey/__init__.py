"""What the delay and the crowding chapter share, as they share one model."""
