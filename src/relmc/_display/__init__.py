"""Results as text, HTML, CSV and plots."""
