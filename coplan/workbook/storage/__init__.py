"""The bytes on disk: reading and writing .xlsx, JSON and CSV."""
