"""How the states of components change in time: the arrays and the rules that relmc_c/processes runs."""
