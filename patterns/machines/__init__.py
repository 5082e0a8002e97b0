"""State machines: their object model, their files and their circuit."""
