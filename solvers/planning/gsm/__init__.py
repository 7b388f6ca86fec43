"""From a GSM planner's sheet of cells to tables, by the method of Aardal et al. (2003), Section 2.1."""
