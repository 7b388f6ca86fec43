"""For online rules and repairs: what has arrived, the choice among scored pairs, and completion by CN-Tabu."""
