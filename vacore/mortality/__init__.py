"""What people died of: cause fractions by group of deaths, from each method."""
