"""Rare failures of any process, by forcing cut sets; relmc_c/histories/forcing.pyx explains the sampler."""
