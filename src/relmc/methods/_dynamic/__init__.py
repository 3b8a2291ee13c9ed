"""Methods for dynamic fault trees."""
