"""What Python and networkx load as they start. It imports nothing heavy."""
