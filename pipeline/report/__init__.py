"""What people read: tables, statistics and plots of a grid, the terminal's summary, and a plan's picture."""
