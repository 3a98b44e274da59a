"""The command line: arguments, rendering and plots. No mathematics."""
