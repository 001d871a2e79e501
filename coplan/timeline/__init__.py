"""The one parser of dates and period labels, for the sheets of a plan and for the sales history alike."""
