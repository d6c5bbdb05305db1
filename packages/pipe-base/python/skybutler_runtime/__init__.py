"""What Skybutler runs inside the interpreter that has the Python tasks."""
