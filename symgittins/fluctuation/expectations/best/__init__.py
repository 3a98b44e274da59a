"""The levels at which rules pay most. v is smooth in them while their order is the same, so each is searched."""
