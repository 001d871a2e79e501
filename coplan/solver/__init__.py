"""The search for the best plan: arrays in, arrays out. It knows no sheet."""
