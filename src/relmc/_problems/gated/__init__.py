"""Problems whose logic is a dynamic fault tree."""
