"""Results and analyses to sheets, as plain data."""
