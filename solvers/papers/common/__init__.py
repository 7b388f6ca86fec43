"""The state and the moves that the methods of several papers share."""
