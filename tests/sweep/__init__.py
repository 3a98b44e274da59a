"""Seeded random requests with expected values by plain mpmath. Only `outcomes` uses the package."""
