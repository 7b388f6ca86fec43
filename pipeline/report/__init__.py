"""What people read: tables, statistics and plots of a grid, and the terminal's summary."""
