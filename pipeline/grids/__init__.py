"""Config -> runs: Hydra, the schema, the instances and methods that a grid can name, and its expansion."""
