"""The JSON input of SAPHSOLVE, the solver of SAPHIRE."""
