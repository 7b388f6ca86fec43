"""Exact models on OR-Tools, for links and for cells whose carriers stand as links. OR-Tools loads only when used."""
