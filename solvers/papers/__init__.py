"""One folder a paper, faithful to it. An improvement belongs in `auto`, and no paper imports another."""
