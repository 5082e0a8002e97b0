"""A language of communicating threads, compiled to assemblies."""
