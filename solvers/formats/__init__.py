"""Readers and writers, one module a format. A live deployment's state file is one of them."""
