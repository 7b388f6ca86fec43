"""Records -> tables and statistics; separately, drawing."""
