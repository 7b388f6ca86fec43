"""The heat bath: its moves, its prices and its temperatures, one descent, and a population of descents."""
