"""Whether any plan exists and, if none does, the smallest change to the limits that would allow one."""
