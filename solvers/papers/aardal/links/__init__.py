"""The survey's constructive methods, for radio links."""
