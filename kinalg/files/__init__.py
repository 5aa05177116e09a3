"""Readers and writers of users' files. They return plain data and import no solver."""
