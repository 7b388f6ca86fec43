"""From a planner's sheet to a network, and from a plan to its picture. Each kind of network has a folder."""
