"""The panels of the Mortality page."""
