"""Random systems that are made to mislead a sampler, each with a truth that owes nothing to relmc.

Every module has `ROWS`, from a label to a function of a generator. That draws one system and returns the question,
which takes the usual keywords, and its true answer.
"""
