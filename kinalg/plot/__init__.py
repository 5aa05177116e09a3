"""Pictures of mechanisms and solutions, drawn with matplotlib."""
