"""``kind = "forager"``: cognons, a thread program, a column and a state machine as one agent."""
