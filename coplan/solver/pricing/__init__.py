"""What a cell can earn: its best response, and the policies that tie its price to others."""
