"""Questions of risk theory, as lists of rules: exit from an interval, its resolvent, and dividends."""
