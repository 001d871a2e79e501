"""The best prices, quantities and advertising for given setups."""
