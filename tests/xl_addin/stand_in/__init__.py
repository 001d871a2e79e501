"""Stand-ins for Excel, under xlwings' own back ends for Windows and Mac.

`spreadsheet` is what Excel holds, and `formulas` calculates the few formulas that coplan writes. `com` and
`apple_events` are its faces to the two back ends, and `desktop` puts them where xlwings looks for Excel. They count
every call, and check every value sent. They follow what xlwings' source expects of Excel, and have never been held
against Excel itself.
"""
